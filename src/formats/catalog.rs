//! Star catalogues: CSV with a header row, as astronomers publish it and as spreadsheets save it.

use super::{Error, Result};
use crate::r#gen::stars::{Star, temperature_k};

/// Headers, in lower case with only their letters and digits.
const RA_DEGREES: &[&str] = &["radeg", "radegrees", "rightascensiondeg", "rightascensiondegrees"];
const RA_HOURS: &[&str] = &["rahours", "rah", "rahr", "rahms", "rightascensionh", "rightascensionhours"];
const RA: &[&str] = &["ra", "rightascension", "raj2000", "raicrs"];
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
    "decj2000",
    "deicrs",
];
const MAGNITUDE: &[&str] = &["vmag", "mag", "magnitude", "v", "visualmagnitude", "apparentmagnitude"];
const B_V: &[&str] = &["bv", "ci", "colorindex", "colourindex"];
/// The colour of a star that has none given: about the sun's.
const USUAL_B_V: f64 = 0.6;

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
    let missing = |what: &str| {
        refuse(format!(
            "no column is headed {what}. The first row should name them, like: ra_deg,dec_deg,vmag,b_v"
        ))
    };
    let (headers, rows) =
        [b',', b';', b'\t', b'|'].into_iter().find_map(rows_with).ok_or_else(|| missing("dec_deg"))?;
    let column =
        |names: &[&str]| names.iter().find_map(|name| headers.iter().position(|header| header == name));
    let ra = column(RA_DEGREES)
        .or(column(RA_HOURS))
        .or(column(RA))
        .ok_or_else(|| missing("ra_deg or ra_hours"))?;
    let (dec, magnitude) =
        (column(DEC).ok_or_else(|| missing("dec_deg"))?, column(MAGNITUDE).ok_or_else(|| missing("vmag"))?);

    let (mut found, mut skipped, mut sexagesimal) = (Vec::new(), 0, false);
    for row in rows {
        let row = row.map_err(|error| Error::Invalid(error.to_string()))?;
        let line = row.position().map_or(0, |position| position.line());
        if row.iter().all(str::is_empty) {
            continue;
        }
        if row.len() <= ra.max(dec).max(magnitude)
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
            "" => Ok(None),
            text => number(text).filter(|value| (least..=most).contains(value)).map(Some).ok_or_else(|| {
                refuse(format!(
                    "line {line} has {text:?} for the {what}. Give a number from {least} to {most}."
                ))
            }),
        };
        let b_v = column(B_V).map_or(Ok(None), |index| field(index, "B−V", [-1.0, 10.0]))?;
        sexagesimal |= row[ra].contains([' ', ':', 'h']);
        match (
            field(ra, "right ascension", [-360.0, 360.0])?,
            field(dec, "declination", [-90.0, 90.0])?,
            field(magnitude, "magnitude", [-30.0, 40.0])?,
        ) {
            // Some catalogues begin with the sun.
            (Some(ra), Some(dec), Some(magnitude)) if magnitude > -10.0 => {
                found.push([ra, dec, magnitude, b_v.unwrap_or(USUAL_B_V)])
            }
            _ => skipped += 1,
        }
    }
    if found.is_empty() {
        return Err(refuse("it lists no stars. Add rows under the header.".into()));
    }

    let mut notes =
        Vec::from_iter((skipped > 0).then(|| {
            format!("left out {skipped} rows with no position or magnitude, or as bright as the sun")
        }));
    let within_a_day = found.iter().all(|[ra, ..]| (0.0..=24.0).contains(ra));
    let in_hours = match &*headers[ra] {
        header if RA_DEGREES.contains(&header) => false,
        header if RA_HOURS.contains(&header) && !within_a_day => {
            return Err(refuse(
                "a right ascension is past 24 hours. If they are degrees, head the column ra_deg.".into(),
            ));
        }
        header if RA_HOURS.contains(&header) => true,
        _ if !within_a_day || sexagesimal => within_a_day,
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
        polar_angle: (90.0 - dec).to_radians(),
        right_ascension: (if in_hours { 15.0 * ra } else { ra }).rem_euclid(360.0).to_radians(),
        magnitude,
        temperature_k: temperature_k(b_v.max(-0.4)),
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

    #[test]
    fn a_fault_is_named_with_its_line_or_column() {
        for (text, part) in [
            ("", "dec_deg"),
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
