//! From a file's numbers to a raster: the band, the voids, the unit and the axes.

use ndarray::{Array2, Zip};

use super::bands::{self, Bands, Levels, Pick};
use super::metadata::{Metadata, unit_m};
use super::source::Source;
use super::{degrees, fillers};
use crate::core::array::from_fn;
use crate::formats::{Error, Result};
use crate::r#gen::georeference::{Coordinates, Crs, FOOT_M, Georeference, Projection, US_FOOT_M};
use crate::r#gen::inputs::{CellUnit, Encoding, Raster};

/// No ground on Earth is higher.
const HIGHEST_M: f64 = 9000.0;
/// Models of the Moon and Mars often give the distance from the centre, and no ground is this high.
const LEAST_RADIUS_M: f64 = 1e5;

pub struct Interpretation<'a> {
    file: &'a Source<'a>,
    metadata: Metadata,
    pick: Pick,
    conversion: Conversion,
    /// The band that says where there is no survey.
    alpha: Option<usize>,
    /// `Some` if the samples are read as a picture's.
    levels: Option<Levels>,
    /// The metres in the heights' unit, if anything names one.
    unit_m: Option<f64>,
    likely_encoding: Option<Encoding>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// What is done to each sample.
struct Conversion {
    nodata: Vec<f64>,
    scaling: Option<[f64; 2]>,
    factor: f64,
}

impl Conversion {
    #[inline]
    fn apply(&self, sample: f64) -> f64 {
        // These stand for a void in any file.
        let is_marker = |value: f64| value == -32768.0 || value.abs() > 1e38;
        let value = self.scaling.map_or(sample, |[scale, offset]| sample * scale + offset) * self.factor;
        // Compared as f32, because a tag's text often does not round-trip.
        let is_declared = self.nodata.iter().any(|&nodata| nodata as f32 == sample as f32);
        if is_declared || is_marker(sample) || is_marker(value) { f64::NAN } else { value }
    }

    /// The sample that gave `value`, as `--nodata` would take it.
    fn undo(&self, value: f32) -> f32 {
        if self.scaling.is_none() && self.factor == 1.0 {
            return value;
        }
        let [scale, offset] = self.scaling.unwrap_or([1.0, 0.0]);
        format!("{:.2}", (f64::from(value) / self.factor - offset) / scale).parse().unwrap_or(value) + 0.0
    }
}

impl<'a> Interpretation<'a> {
    /// `own` is what the file itself says of the band that is asked for.
    pub fn new(file: &'a Source<'a>, bands: Bands, own: Metadata) -> Result<Self> {
        let (options, pick) = (&file.options, bands.pick(file)?);
        let [mut notes, mut warnings] = [Vec::new(), Vec::new()];
        let mut metadata = if file.is_terrain { own.with_sidecars(file, &mut warnings) } else { own };
        let is_packed = matches!(pick, Pick::Packed(_));
        if is_packed {
            metadata = Metadata { place: metadata.place, crs: metadata.crs, ..Metadata::default() };
        }
        let unit_m = options
            .height_unit
            .map(|unit| unit.metres())
            .or_else(|| declared_unit_m(&metadata, &mut warnings));
        // A range says what black and white stand for, and so outranks a sidecar that GDAL merely copied along.
        let is_scaled = metadata.scaling.is_some() && options.range_m.is_none();
        let levels = bands.levels.filter(|_| !is_packed && !is_scaled && options.height_unit.is_none());
        if let Some([_, offset]) =
            metadata.scaling.as_mut().filter(|[_, offset]| *offset * unit_m.unwrap_or(1.0) > LEAST_RADIUS_M)
        {
            notes.push(format!(
                "its offset of {offset} is taken as its planet's radius, and heights are counted from there"
            ));
            *offset = 0.0;
        }
        let conversion = Conversion {
            nodata: options.nodata.iter().copied().chain(metadata.nodata).collect(),
            scaling: metadata.scaling.filter(|_| levels.is_none()),
            factor: levels.map_or(unit_m.unwrap_or(1.0), |levels| 1.0 / levels.white),
        };
        let solid = bands.count - usize::from(bands.has_alpha);
        if solid > 1 && pick == Pick::Band(0) && options.band.is_none() {
            notes.push(format!("it has {solid} bands, and the first is read; --band N picks another"));
        }
        // A painting's alpha means nothing, but an elevation model is clear outside its survey.
        let is_survey = is_packed
            || file.is_terrain && metadata.place.is_some()
            || bands.levels.is_none() && !bands.is_color;
        let alpha = Some(solid).filter(|&alpha| bands.has_alpha && is_survey && pick != Pick::Band(alpha));
        Ok(Self {
            file,
            metadata,
            pick,
            conversion,
            alpha,
            levels,
            unit_m,
            likely_encoding: None,
            notes,
            warnings,
        })
    }

    /// The bands that [`Self::convert`] asks for.
    pub fn bands(&self) -> Vec<usize> {
        let heights = if let Pick::Band(band) = self.pick { band..band + 1 } else { 0..3 };
        heights.chain(self.alpha).collect()
    }

    /// The values of a map, or of a part of one, from `sample(x, y, band)`.
    pub fn convert(
        &mut self,
        shape: (usize, usize),
        sample: impl Fn(usize, usize, usize) -> f64 + Sync,
    ) -> Array2<f32> {
        let color = |x: usize, y: usize| [0, 1, 2].map(|band| sample(x, y, band));
        if self.pick == Pick::Mean && self.levels.is_some_and(|levels| levels.bits == 8) {
            let colors = (0..shape.0).flat_map(|y| (0..shape.1).map(move |x| color(x, y)));
            self.likely_encoding = self.likely_encoding.or_else(|| bands::likely_encoding(colors));
        }
        let Self { pick, alpha, ref conversion, .. } = *self;
        from_fn(shape, |x, y| match pick {
            _ if alpha.is_some_and(|alpha| sample(x, y, alpha) == 0.0) => f32::NAN,
            Pick::Band(band) => conversion.apply(sample(x, y, band)) as f32,
            Pick::Mean => (color(x, y).map(|own| conversion.apply(own)).iter().sum::<f64>() / 3.0) as f32,
            Pick::Packed(encoding) => conversion.apply(bands::unpack(color(x, y), encoding)) as f32,
        })
    }

    /// Converts a whole map and finishes it.
    pub fn raster(
        mut self,
        shape: (usize, usize),
        sample: impl Fn(usize, usize, usize) -> f64 + Sync,
    ) -> Result<Raster> {
        let values = self.convert(shape, sample);
        self.finish(values)
    }

    /// `values` are the whole map, converted.
    pub fn finish(mut self, mut values: Array2<f32>) -> Result<Raster> {
        self.warnings.extend(self.likely_encoding.map(Encoding::warning));
        if self.file.is_terrain {
            self.apply_mask_file(&mut values)?;
            self.take_levels_as_heights(&mut values);
            self.warn_of_fillers(&values);
            self.turn_depths_over(&mut values);
            self.note_unit();
        }
        let mut raster = match self.levels {
            Some(levels) => Raster::image(values, levels.bits),
            None => Raster::metres(values),
        };
        raster.place = self.place(&raster);
        if let Some(place) = &mut raster.place {
            raster.values = place.orient(raster.values);
            if self.file.is_terrain {
                self.remark_on(place);
            }
        }
        Ok(Raster { notes: self.notes, warnings: self.warnings, ..raster })
    }

    fn apply_mask_file(&self, values: &mut Array2<f32>) -> Result<()> {
        let Some((read, bytes)) = self.file.read_mask.zip(self.file.companion("msk")) else { return Ok(()) };
        let mask = read(&Source { bytes: &bytes, ..Default::default() }).map(|mask| mask.values);
        let mask = mask.ok().filter(|mask| mask.dim() == values.dim()).ok_or_else(|| {
            Error::Unsupported(
                "the .msk beside it is not a mask of its size. Make that again, or remove it.".into(),
            )
        })?;
        Zip::from(values)
            .and(&mask)
            .for_each(|value, &kept| *value = if kept == 0.0 { f32::NAN } else { *value });
        Ok(())
    }

    /// GDAL writes the same sidecars for a picture of whole metres as for one stretched from black to
    /// white. Only the first stays as dark as the Earth's heights are low.
    fn take_levels_as_heights(&mut self, values: &mut Array2<f32>) {
        let is_described = self.metadata.place.is_some() || self.unit_m.is_some();
        let may_be = is_described && self.pick != Pick::Mean && self.file.options.range_m.is_none();
        let Some(Levels { bits: 16.., white }) = self.levels.filter(|_| may_be) else { return };
        let unit_m = self.unit_m.unwrap_or(1.0);
        let height_m = |value: f32| (f64::from(value) * white).round() * unit_m;
        let brightest = values.iter().copied().fold(0.0, f32::max);
        // Unless it is told otherwise, GDAL stretches to 255.999 at any depth.
        let is_stretched =
            white <= HIGHEST_M || [255.0, 256.0].contains(&(f64::from(brightest) * white).round());
        if !is_stretched && height_m(brightest) <= HIGHEST_M {
            values.par_mapv_inplace(|value| height_m(value) as f32);
            (self.levels, self.conversion.factor) = (None, unit_m);
            self.notes
                .push("its numbers are taken as heights; --range LO..HI takes them as shades of grey".into());
        }
    }

    fn warn_of_fillers(&mut self, values: &Array2<f32>) {
        for filler in fillers::find(values, |value| self.conversion.undo(value)) {
            self.warnings.push(filler.warning());
        }
    }

    /// Many charts name a datum for depths and still hold heights, which are then below zero.
    fn turn_depths_over(&mut self, values: &mut Array2<f32>) {
        let is_depth =
            self.levels.is_none() && self.metadata.vertical.is_some_and(|vertical| vertical.is_depth);
        let count = |holds: fn(&&f32) -> bool| values.iter().filter(holds).count();
        if is_depth && count(|&&value| value > 0.0) > count(|&&value| value < 0.0) {
            values.par_mapv_inplace(|depth_m| 0.0 - depth_m);
            self.notes.push("its numbers are depths, and are turned into heights".into());
        }
    }

    fn note_unit(&mut self) {
        let is_declared = self.levels.is_none() && self.file.options.height_unit.is_none();
        if let Some(unit_m) = self.unit_m.filter(|&unit_m| is_declared && unit_m != 1.0) {
            let unit = if is_foot(unit_m) { "feet".into() } else { format!("units of {unit_m} m") };
            self.notes.push(format!("its heights are in {unit}, and are converted to metres"));
        }
    }

    fn place(&mut self, raster: &Raster) -> Option<Georeference> {
        let stated = self.metadata.crs.take().unwrap_or_default();
        let mut place = Georeference { crs: stated, ..self.metadata.place.take()? };
        match self.file.options.cell_unit {
            Some(CellUnit::Degrees) => place.crs = Crs::wgs84(),
            Some(CellUnit::Metres) => place.crs = Crs::local(1.0),
            Some(CellUnit::Feet) => place.crs = Crs::local(FOOT_M),
            Some(CellUnit::UsFeet) => place.crs = Crs::local(US_FOOT_M),
            None if place.crs.is_known() => {}
            None => {
                if let Some(guess) = degrees::guess(&place, raster) {
                    place.crs = if guess.are_degrees { Crs::wgs84() } else { place.crs };
                    self.warnings.extend(self.file.is_terrain.then(|| guess.warning()));
                }
            }
        }
        Some(place)
    }

    fn remark_on(&mut self, place: &Georeference) {
        let azimuth_deg = place.top_azimuth_deg();
        if azimuth_deg.abs() >= 0.05 {
            self.notes.push(format!(
                "its grid is rotated, and stays so: the map's top faces {:.1}° from north; \
                 to turn it north up: gdalwarp -r cubic INPUT heights.tif",
                azimuth_deg
            ));
        }
        let Coordinates::Projected { unit_m: cell_unit_m, projection } = place.crs.coordinates() else {
            return;
        };
        if projection == Projection::Distorting {
            self.warnings.push(
                "its projection does not keep distances or shapes; give its true width with --extent, \
                 or reproject it: gdalwarp -t_srs EPSG:4326 INPUT heights.tif"
                    .into(),
            );
        }
        let is_unsettled =
            self.levels.is_none() && self.unit_m.is_none() && self.file.options.range_m.is_none();
        if is_unsettled && self.file.options.encoding.is_none() && is_foot(cell_unit_m) {
            let unit = if cell_unit_m == FOOT_M { "ft" } else { "us-ft" };
            self.warnings.push(format!(
                "its cells are in feet, and its heights have no unit, so they are taken as metres; \
                 if they are feet too, add --height-unit {unit}, and otherwise --height-unit m"
            ));
        }
    }
}

/// Of any country.
fn is_foot(unit_m: f64) -> bool {
    (unit_m / FOOT_M - 1.0).abs() < 1e-3
}

/// As in GDAL, the band's own unit outranks that of the vertical coordinate system.
fn declared_unit_m(metadata: &Metadata, warnings: &mut Vec<String>) -> Option<f64> {
    let of_system = metadata.vertical.map(|vertical| vertical.unit_m);
    let Some(name) = metadata.unit.as_deref() else { return of_system };
    match (unit_m(name), of_system) {
        (Some(own), Some(other)) if (own / other - 1.0).abs() < 1e-3 => return of_system,
        (Some(_), Some(other)) => warnings.push(format!(
            "its heights are taken as {name:?}, as its band says, though its coordinate system has a unit \
             of {other:.4} m; --height-unit settles it"
        )),
        (None, None) => warnings.push(format!(
            "its heights are in the unknown unit {name:?}, and are taken as metres; --height-unit changes that"
        )),
        _ => {}
    }
    unit_m(name).or(of_system)
}
