//! Star catalogues: CSV with a header row, as astronomers publish it and as spreadsheets save it.

mod photometry;

use self::photometry::Photometry;
use super::{Error, Result};
use crate::r#gen::stars::{Star, temperature_k};

/// Headers, in lower case with only their letters and digits.
const RA_DEGREES: &[&str] = &["radeg", "radegrees", "ramdeg", "rightascensiondeg", "rightascensiondegrees"];
const RA_HOURS: &[&str] = &["rahours", "rah", "rahr", "rahms", "rightascensionh", "rightascensionhours"];
const RA: &[&str] = &["ra", "rightascension", "raj2000", "ra2000", "raicrs", "rarad"];
const DEC: &[&str] = &[
    "decdeg",
    "decdegrees",
    "dedeg",
    "dec",
    "de",
    "decdms",
    "declination",
    "declinationdeg",
    "declinationdegrees",
    "dej2000",
    "de2000",
    "decj2000",
    "deicrs",
    "dedms",
    "demdeg",
    "derad",
];
/// What a row of units may have under the declination.
const ANGLE_UNITS: &[&str] = &["deg", "degree", "degrees", "dms", "dm", "rad"];
/// What archives and data frames write for no value.
const NO_VALUE: &[&str] = &["", "null", "nan", "--", "99.99", "99.999"];

pub struct Catalog {
    pub stars: Vec<Star>,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
}

pub fn read(text: &str) -> Result<Catalog> {
    let refuse = |why: String| Error::Unsupported(why);
    let plain = |header: &str| header.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // The header is the first row that names a declination, with whichever separator shows it.
    let rows_with = |separator: u8| {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .comment(Some(b'#'))
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let mut rows = reader.into_records();
        let mut headers =
            rows.by_ref().take(50).flatten().map(|row| row.iter().map(plain).collect::<Vec<_>>());
        Some((headers.find(|headers| headers.iter().any(|header| DEC.contains(&&**header)))?, rows))
    };
    if text.trim_start().starts_with('<') || text.starts_with("SIMPLE  =") || text.starts_with('\x1f') {
        return Err(refuse(
            "it is a VOTable, a FITS file or an archive. Download it as plain CSV or TSV.".into(),
        ));
    }
    let missing = |what: &str| {
        refuse(format!(
            "no column is headed {what}. The first row should name them, like: ra_deg,dec_deg,vmag,b_v"
        ))
    };
    let (headers, rows) =
        [b',', b';', b'\t', b'|', b' '].into_iter().find_map(rows_with).ok_or_else(|| missing("dec_deg"))?;
    let column =
        |names: &[&str]| names.iter().find_map(|name| headers.iter().position(|header| header == name));
    let ra = column(RA_DEGREES)
        .or(column(RA_HOURS))
        .or(column(RA))
        .ok_or_else(|| missing("ra_deg or ra_hours"))?;
    let dec = column(DEC).ok_or_else(|| missing("dec_deg"))?;
    let photometry = Photometry::find(column).ok_or_else(|| missing("vmag or phot_g_mean_mag"))?;

    let (mut found, mut skipped, mut sexagesimal) = (Vec::new(), 0, false);
    let mut ra_unit = String::new();
    for row in rows {
        let row = row.map_err(|error| Error::Invalid(error.to_string()))?;
        let line = row.position().map_or(0, |position| position.line());
        // VizieR follows its header with a row of units and a row of dashes.
        if row.iter().all(|field| field.chars().all(|c| c == '-')) {
            continue;
        }
        let is_heading = |words: &[&str]| {
            row.get(dec).is_some_and(|field| {
                !field.contains(|c: char| c.is_ascii_digit()) && words.contains(&&*plain(field))
            })
        };
        if found.is_empty() && is_heading(ANGLE_UNITS) {
            ra_unit = plain(row.get(ra).unwrap_or_default());
            continue;
        }
        if row.len() <= ra.max(dec).max(photometry.first_column())
            || row.iter().skip(headers.len()).any(|field| !field.is_empty())
        {
            return Err(refuse(format!(
                "line {line} has {} fields and the header has {}. Mend that line.",
                row.len(),
                headers.len()
            )));
        }
        let field = |index: usize, what: &str, [least, most]: [f64; 2]| match row
            .get(index)
            .unwrap_or_default()
        {
            text if NO_VALUE.iter().any(|none| text.eq_ignore_ascii_case(none))
                && number(text).is_none_or(|value| value > most) =>
            {
                Ok(None)
            }
            text => number(text).filter(|value| (least..=most).contains(value)).map(Some).ok_or_else(|| {
                refuse(format!(
                    "line {line} has {text:?} for the {what}. Give a number from {least} to {most}."
                ))
            }),
        };
        sexagesimal |= row[ra].contains([' ', ':', 'h']);
        match (
            field(ra, "right ascension", [-360.0, 360.0])?,
            field(dec, "declination", [-90.0, 90.0])?,
            photometry.read(field)?,
        ) {
            // Some catalogues begin with the sun.
            (Some(ra), Some(dec), Some([magnitude, b_v])) if magnitude > -10.0 => {
                found.push([ra, dec, magnitude, b_v])
            }
            _ => skipped += 1,
        }
    }
    if found.is_empty() {
        return Err(refuse(
            "it lists no stars that have a position and a magnitude. Add rows under the header.".into(),
        ));
    }

    let mut notes =
        Vec::from_iter((skipped > 0).then(|| {
            format!("left out {skipped} rows with no position or magnitude, or as bright as the sun")
        }));
    if ra_unit == "rad"
        || ra_unit.is_empty() && headers[ra] == "rarad" && found.iter().all(|[ra, ..]| *ra < 6.3)
    {
        found.iter_mut().flat_map(|star| &mut star[..2]).for_each(|angle| *angle = angle.to_degrees());
        ra_unit = "deg".into();
    }
    let within_a_day = found.iter().all(|[ra, ..]| (0.0..=24.0).contains(ra));
    let in_hours = match &*headers[ra] {
        header if RA_DEGREES.contains(&header) || ra_unit.starts_with('d') => false,
        header if RA_HOURS.contains(&header) && !within_a_day => {
            return Err(refuse(
                "a right ascension is past 24 hours. If they are degrees, head the column ra_deg.".into(),
            ));
        }
        header if RA_HOURS.contains(&header) => true,
        _ if !within_a_day || sexagesimal || ra_unit.starts_with('h') => within_a_day,
        // Gaia has only degrees, and a small patch of its sky may well lie within the first 24.
        header if header == "raicrs" || photometry.is_gaias() => false,
        // So has VizieR, when they are decimal. But a list of the whole sky is no such patch.
        "raj2000" if found.iter().all(|[_, dec, ..]| (dec - found[0][1]).abs() < 30.0) => false,
        // So many stars would hardly all lie in one fifteenth of the sky.
        _ if found.len() >= 20 => {
            notes.push("no right ascension is past 24, so they are taken as hours; head the column ra_deg if they are degrees".into());
            true
        }
        _ => {
            return Err(refuse(
                "its right ascensions could be hours or degrees. Head the column ra_hours or ra_deg.".into(),
            ));
        }
    };
    let star = |[ra, dec, magnitude, b_v]: [f64; 4]| Star {
        polar_angle: (90.0 - dec.clamp(-90.0, 90.0)).to_radians(),
        right_ascension: (if in_hours { 15.0 * ra } else { ra }).rem_euclid(360.0).to_radians(),
        magnitude,
        temperature_k: temperature_k(b_v.clamp(-0.4, 10.0)),
    };
    Ok(Catalog { stars: found.into_iter().map(star).collect(), notes })
}

/// A decimal with a point or a comma, or up to three parts in sixtieths, like `−16:42:58`.
fn number(text: &str) -> Option<f64> {
    let text = text.replace(',', ".").replace('−', "-");
    let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let parts = digits.split(|c| " :hdms°'\"′″".contains(c)).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let sound = (1..=3).contains(&parts.len())
        && parts[0] >= 0.0
        && parts[1..].iter().all(|part| (0.0..=60.0).contains(part));
    sound.then(|| {
        parts.iter().rev().fold(0.0, |sum, part| part + sum / 60.0)
            * if text.starts_with('-') { -1.0 } else { 1.0 }
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn one_star_is_read_alike_however_it_is_written() {
        for text in [
            "ra_deg,dec_deg,vmag,b_v\n101.25,-0.5,-1.46,0.6",
            "sep=;\r\nName;\"Mag\";Dec (deg);RA (deg)\r\n\"a; b\";-1,46;-0,5;101,25\r\n;;;\r\n",
            "# a comment\nRAJ2000\tDEJ2000\tVmag\tB−V\n06 45 00\t-00 30 00\t−1.46\t\n",
            "Right Ascension,Declination,Magnitude\r6h45m,\"-0,5\",-1.46\r",
            "ra_hours,dec,mag\n0,0,-26.7\n6.75,-0.5,-1.46\n1,2,\n",
        ] {
            let [star] = read(text).unwrap_or_else(|error| panic!("{text}: {error}")).stars[..] else {
                panic!("{text}")
            };
            let found = [
                star.right_ascension.to_degrees(),
                star.polar_angle.to_degrees(),
                star.magnitude,
                star.temperature_k,
            ];
            assert!(
                found
                    .iter()
                    .zip([101.25, 90.5, -1.46, temperature_k(0.6)])
                    .all(|(found, wanted)| (found - wanted).abs() < 1e-9),
                "{text}"
            );
        }
    }

    /// Right ascension and declination in degrees, magnitude and temperature.
    fn stars(text: &str) -> Vec<[f64; 4]> {
        let stars = read(text).unwrap_or_else(|error| panic!("{text}: {error}")).stars;
        let listed = |star: Star| {
            [
                star.right_ascension.to_degrees(),
                90.0 - star.polar_angle.to_degrees(),
                star.magnitude,
                star.temperature_k,
            ]
        };
        stars.into_iter().map(listed).collect()
    }

    #[test]
    fn the_archives_own_files_give_a_sun_like_star_its_place_magnitude_and_colour() {
        // The sun has G − V = −0.15, BP−RP = 0.82 and B−V = 0.65. All are within 24°, which could pass for hours.
        for text in [
            "source_id,ra,ra_error,dec,phot_g_mean_mag,bp_rp\n1,15.0,0.1,-30.0,4.85,0.82\n2,1,null,2,null,null\n",
            "# %ECSV 1.0\n# ---\nra dec phot_g_mean_mag phot_bp_mean_mag phot_rp_mean_mag\n15 -30 4.85 5.2 4.38\n",
            "#Column\tRA_ICRS\n\nRA_ICRS\tDE_ICRS\tGmag\tBP-RP\ndeg\tdeg\tmag\tmag\n---\t---\t---\t---\n015.0\t-30.0\t 4.85\t 0.82\n\n#END\n",
            "_RAJ2000;_DEJ2000;Vmag;B-V;Name\ndeg;deg;mag;mag; \n----;----;--;--;--\n015.000;-30.000;5.00;+0.65;\n",
            "RAJ2000|DEJ2000|Vmag|B-V\n\"h:m:s\"|\"d:m:s\"|mag|mag\n--|--|--|--\n01 00 00.0|-30 00 00|5|0.65\n",
            "RArad\tDErad\tHpmag\tB-V\nrad\trad\tmag\tmag\n0.2617994\t-0.5235988\t5\t0.65\n",
            "_RAJ2000,_DEJ2000,Vmag,Gmag,BP-RP\n15,-30,,4.85,0.82\n",
            "RAmdeg,DEmdeg,BTmag,VTmag\n15,-30,5.834,5.069\n",
        ] {
            let [found] = stars(text)[..] else { panic!("{text}") };
            let wanted = [(15.0, 1e-5), (-30.0, 1e-5), (5.0, 0.01), (temperature_k(0.65), 10.0)];
            assert!(
                found.iter().zip(wanted).all(|(found, (wanted, slack))| (found - wanted).abs() < slack),
                "{text}: {found:?}"
            );
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line_or_column() {
        for (text, part) in [
            ("", "dec_deg"),
            ("<?xml version=\"1.0\"?>\n<VOTABLE>", "as plain CSV"),
            ("ra,dec\n30,2", "vmag"),
            ("ra,dec,mag\n", "no stars"),
            ("ra,dec,mag\n3,2,1", "hours or degrees"),
            ("ra_hours,dec,mag\n30,2,1", "past 24"),
            ("ra,dec,mag\n30,2,1\n30,91,1", "line 3 has \"91\" for the declination"),
            ("ra,dec,mag\n30,2,nan", "magnitude"),
            ("ra,dec,mag\n30,5,2,5,1,5", "line 2 has 6 fields"),
        ] {
            let error = read(text).err().unwrap().to_string();
            assert!(error.contains(part), "{text}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn any_rows_give_real_stars_or_an_error(rows in "([-0-9.e:\" ]{0,4}[,\n]){0,12}") {
            for star in read(&format!("ra_deg,dec,mag,bv\n{rows}")).map_or(Vec::new(), |catalog| catalog.stars) {
                prop_assert!((0.0..3.15).contains(&star.polar_angle) && star.temperature_k > 0.0 && star.magnitude.is_finite());
            }
        }
    }
}
