//! Coordinate systems in well-known text: versions 1 and 2, and ESRI's dialect.

use super::coordinates::{Coordinates, Ellipsoid, Projection, Vertical};

const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const UNIT: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
/// Parts of the names of projections for the whole world.
const DISTORTING: &[&str] = &[
    "behrmann",
    "cylindricalequalarea",
    "eckert",
    "equalearth",
    "gall",
    "goode",
    "miller",
    "mollweide",
    "naturalearth",
    "robinson",
    "sinusoidal",
    "vandergrinten",
    "winkel",
];
/// Real systems nest about seven deep.
const DEEPEST: usize = 32;

/// `KEYWORD[values…]`, whose values are words, numbers and other nodes.
pub struct Node<'a> {
    keyword: &'a str,
    pub text: &'a str,
    words: Vec<&'a str>,
    children: Vec<Node<'a>>,
}

/// The nodes at the start of `text`, as the children of a root: ESRI lists a vertical system after the other.
pub fn parse(text: &str) -> Node<'_> {
    let mut root = Node { keyword: "", text, words: Vec::new(), children: Vec::new() };
    root.take_values(text, 0);
    root
}

/// In lower case, with only its letters and digits, since the dialects differ in all else.
fn plain(name: &str) -> String {
    name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "")
}

impl<'a> Node<'a> {
    /// Takes values up to a closing bracket and returns what follows it, or `None` if there is none.
    fn take_values(&mut self, mut rest: &'a str, depth: usize) -> Option<&'a str> {
        if depth > DEEPEST {
            return None;
        }
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            if let Some(after) = rest.strip_prefix([']', ')']) {
                return Some(after);
            }
            if let Some(quoted) = rest.strip_prefix('"') {
                let (word, after) = quoted.split_once('"')?;
                self.words.push(word);
                rest = after;
                continue;
            }
            let (word, after) = rest.split_at(rest.find([',', '[', '(', ']', ')'])?);
            let Some(inside) = after.strip_prefix(['[', '(']) else {
                self.words.push(word.trim());
                rest = after;
                continue;
            };
            let mut child = Node { keyword: word.trim(), text: "", words: Vec::new(), children: Vec::new() };
            let after = child.take_values(inside, depth + 1)?;
            self.children.push(Node { text: &rest[..rest.len() - after.len()], ..child });
            rest = after;
        }
    }

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    /// Itself and all within it, in the order of the text.
    fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children.iter().flat_map(Self::all)).collect()
    }

    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.all().into_iter().find(|node| node.is(keywords))
    }

    fn name(&self) -> String {
        plain(self.words.first().unwrap_or(&""))
    }

    fn number(&self, index: usize) -> Option<f64> {
        self.words.get(index)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// In metres or radians. Version 2 may give it with each axis.
    fn unit(&self) -> Option<f64> {
        let axes = self.children.iter().filter(|child| child.is(&["AXIS"]));
        let unit =
            self.children.iter().chain(axes.flat_map(|axis| &axis.children)).find(|node| node.is(UNIT));
        unit?.number(1).filter(|&unit| unit > 0.0)
    }

    fn parameter(&self, names: &[&str]) -> Option<&Self> {
        self.all().into_iter().find(|node| node.is(&["PARAMETER"]) && names.contains(&&*node.name()))
    }

    pub fn horizontal(&self) -> Option<&Self> {
        self.find(&[PROJECTED, GEOGRAPHIC].concat())
    }

    pub fn coordinates(&self) -> Option<Coordinates> {
        let system = self.horizontal()?;
        let ellipsoid = system.find(&["SPHEROID", "ELLIPSOID"]).and_then(|node| {
            Some(Ellipsoid::new(node.number(1)? * node.unit().unwrap_or(1.0), node.number(2)?))
        });
        let body = ellipsoid.unwrap_or(Ellipsoid::WGS84);
        if system.is(GEOGRAPHIC) {
            // The text rounds a degree's radians.
            let unit_deg = system.unit().map(f64::to_degrees).filter(|unit| (unit - 1.0).abs() > 1e-6);
            return Some(Coordinates::geographic(unit_deg.unwrap_or(1.0), body));
        }
        let unit_m = system.unit().unwrap_or(1.0);
        Some(Coordinates::Projected { unit_m, projection: system.projection(body, unit_m) })
    }

    fn method(&self) -> String {
        self.find(&["PROJECTION", "METHOD"]).map(Self::name).unwrap_or_default()
    }

    fn projection(&self, body: Ellipsoid, unit_m: f64) -> Projection {
        let value = |names: &[&str]| self.parameter(names)?.number(1);
        let false_northing = self.parameter(&["falsenorthing"]);
        let false_northing_m = false_northing
            .and_then(|node| Some(node.number(1)? * node.unit().unwrap_or(unit_m)))
            .unwrap_or(0.0);
        let parallel_deg = value(&["standardparallel1", "latitudeof1ststandardparallel"]);
        let origin_deg = value(&["latitudeoforigin", "latitudeofnaturalorigin"]).unwrap_or(0.0);
        let method = self.method();
        let starts = |names: &[&str]| names.iter().any(|name| method.starts_with(name));
        if starts(&["mercator", "popularvisualisation"]) {
            // Web Mercator names the ellipsoid, and then uses the sphere's formulas.
            let text = plain(self.text);
            let is_web =
                ["pseudomercator", "auxiliarysphere", "b6378137"].iter().any(|mark| text.contains(mark));
            let body = if is_web { Ellipsoid::new(body.radius_m, 0.0) } else { body };
            let scale = value(&["scalefactor", "scalefactoratnaturalorigin"]).unwrap_or(1.0);
            Projection::mercator(body, parallel_deg.unwrap_or(origin_deg), scale, false_northing_m)
        } else if starts(&["equirectangular", "equidistantcylindrical", "platecarree"]) {
            Projection::equirectangular(body, parallel_deg.unwrap_or(0.0), origin_deg, false_northing_m)
        } else if starts(&["transversemercatorsouth"]) {
            Projection::SouthOriented
        } else if DISTORTING.iter().any(|name| method.contains(name)) {
            Projection::Distorting
        } else {
            Projection::Regional
        }
    }

    /// Version 1 and 2 give an axis a direction, and ESRI gives the system a sign.
    pub fn vertical(&self) -> Option<Vertical> {
        let system = self.find(VERTICAL)?;
        let points_down =
            |axis: &Self| axis.words.get(1).is_some_and(|word| word.eq_ignore_ascii_case("down"));
        let is_depth = system.find(&["AXIS"]).is_some_and(points_down)
            || system.parameter(&["direction"]).and_then(|node| node.number(1)) == Some(-1.0);
        Some(Vertical { unit_m: system.unit()?, is_depth })
    }

    /// The values of the projection's parameters.
    pub fn parameters(&self) -> Vec<f64> {
        let nodes = self.horizontal().map(Self::all).unwrap_or_default();
        nodes.iter().filter(|node| node.is(&["PARAMETER"])).filter_map(|node| node.number(1)).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn brackets_and_commas_in_a_name_are_only_text() {
        let text = r#"PROJCS("a [b], c",UNIT("Foot (US)",0.3)), VERTCS["x",PARAMETER["Direction",-1.0],UNIT["cm",0.01]]|"#;
        let root = parse(text);
        assert_eq!(root.horizontal().unwrap().text, r#"PROJCS("a [b], c",UNIT("Foot (US)",0.3))"#);
        assert_eq!(root.coordinates().unwrap().metres_a_unit(0.0), [0.3; 2]);
        assert_eq!(root.vertical(), Some(Vertical { unit_m: 0.01, is_depth: true }));
    }

    #[test]
    fn text_that_is_cut_short_or_nests_without_end_is_no_system() {
        assert!(parse(r#"PROJCS["a",UNIT["m",1]"#).coordinates().is_none());
        assert!(parse(&"PROJCS[".repeat(100_000)).coordinates().is_none());
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn any_text_gives_a_positive_unit_or_none(text in r#"(PROJCS\[|VERTCS\[|UNIT\[|AXIS\(|"é"|"|,|\]|\)|-1|0|2| ){0,24}"#) {
            let root = parse(&text);
            prop_assert!(root.coordinates().is_none_or(|found| found.metres_a_unit(0.0)[0] > 0.0));
            prop_assert!(root.vertical().is_none_or(|found| found.unit_m > 0.0));
        }
    }
}
