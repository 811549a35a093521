use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;

/// `body` on a page of 100 by 100.
fn page(body: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' \
         xmlns:inkscape='http://www.inkscape.org/namespaces/inkscape' viewBox='0 0 100 100'>\n{body}</svg>"
    )
}

/// In hundredths of the page.
#[track_caller]
fn parts(text: &str, id: Option<&str>) -> Vec<Part> {
    let mut drawing = read(text.as_bytes(), id).unwrap();
    assert_eq!(drawing.space, Space::Page);
    drawing.parts.iter_mut().flat_map(|part| &mut part.points).flatten().for_each(|share| *share *= 100.0);
    drawing.parts
}

#[track_caller]
fn only(body: &str) -> Part {
    let [part] = parts(&page(body), None).try_into().unwrap();
    part
}

#[track_caller]
fn assert_at(part: &Part, expected: &[[f64; 2]]) {
    let is_near =
        part.points.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(is_near && part.points.len() == expected.len(), "{part:?}");
}

#[track_caller]
fn assert_refused(text: &str, id: Option<&str>, words: &[&str]) {
    let error = read(text.as_bytes(), id).unwrap_err();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

/// Positive if it runs clockwise on the page.
fn area(Part { points, .. }: &Part) -> f64 {
    points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| 0.5 * (a[0] * b[1] - b[0] * a[1])).sum()
}

/// Its points, and the middle of each chord.
fn samples(Part { points, .. }: &Part) -> impl Iterator<Item = [f64; 2]> {
    points
        .iter()
        .copied()
        .chain(points.windows(2).map(|pair| [0, 1].map(|i| 0.5 * (pair[0][i] + pair[1][i]))))
}

const LAYERS: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd">
<svg width="200mm" height="100mm" viewBox="0 0 200 100" id="svg1" xmlns="http://www.w3.org/2000/svg"
   xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"
   xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd">
  <sodipodi:namedview id="namedview1"><inkscape:page id="page1" /></sodipodi:namedview>
  <defs id="defs1"><marker id="Arrow"><path d="M 0,0 5,5" /></marker></defs>
  <g inkscape:label="Höhen" inkscape:groupmode="layer" id="layer1" transform="translate(20,10)" style="display:none">
    <g id="g2" transform="scale(2)">
      <path style="fill:none;stroke:none" d="m 10,5 20,0 v 10" id="ridge" inkscape:label="lake" />
    </g>
    <text id="title"><tspan id="tspan1">North</tspan></text>
  </g>
  <g inkscape:label="Water" id="layer2"><rect id="lake" x="100" y="50" width="50" height="25" /></g>
  <image id="photo" width="200" height="100" />
</svg>"#;

#[test]
fn a_shape_in_a_hidden_layer_is_placed_by_every_transform_round_it() {
    for id in ["ridge", "g2", "layer1", "Höhen"] {
        let [ridge] = parts(LAYERS, Some(id)).try_into().unwrap();
        assert_at(&ridge, &[[20.0, 20.0], [40.0, 20.0], [40.0, 40.0]]);
        assert!(!ridge.closed);
    }
}

#[test]
fn an_id_wins_over_a_label_and_no_id_takes_all_but_definitions() {
    let [lake] = parts(LAYERS, Some("lake")).try_into().unwrap();
    assert_at(&lake, &[[50.0, 50.0], [75.0, 50.0], [75.0, 75.0], [50.0, 75.0]]);
    assert!(lake.closed);
    assert_eq!(parts(LAYERS, None), [parts(LAYERS, Some("ridge")).remove(0), lake]);
    let twice =
        page("<g inkscape:label='a'><path inkscape:label='a' d='M1 1'/></g><path data-name='a' d='M2 2'/>");
    assert_eq!(parts(&twice, Some("a")).len(), 2);
}

#[test]
fn every_encoding_gives_the_same_drawing() {
    let marked = format!("\u{feff}{}", LAYERS.replace('\n', "\r\n"));
    let expected = Ok(read(LAYERS.as_bytes(), Some("Höhen")).unwrap());
    for bytes in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        LAYERS.chars().map(|letter| letter as u8).collect(),
        format!("\n {LAYERS}").into_bytes(),
        marked.into_bytes(),
    ] {
        assert_eq!(read(&bytes, Some("Höhen")), expected);
    }
}

#[test]
fn the_page_is_the_viewport_however_its_size_is_given() {
    for (attributes, expected) in [
        ("width='192' height='96px'", [25.0, 25.0]),
        ("width='2in' height='25.4mm'", [25.0, 25.0]),
        ("width='144pt' height='2.54cm'", [25.0, 25.0]),
        ("width='100%' height='100%' viewBox='-2 -1 100 50'", [50.0, 50.0]),
        ("width='200' height='100' viewBox='0 0 96 96'", [50.0, 25.0]),
        ("width='200' height='100' viewBox='0 0 96 96' preserveAspectRatio='xMinYMin'", [25.0, 25.0]),
        ("width='200' height='100' viewBox='0 0 96 96' preserveAspectRatio='xMaxYMax slice'", [50.0, -50.0]),
        ("width='200' height='100' viewBox='0 0 192 48' preserveAspectRatio='none'", [25.0, 50.0]),
    ] {
        assert_at(&parts(&format!("<svg {attributes}><path d='M48 24'/></svg>"), None)[0], &[expected]);
    }
}

#[test]
fn transforms_apply_from_right_to_left() {
    for (transform, expected) in [
        ("translate(10) scale(2 3)", [50.0, 30.0]),
        ("rotate(90)", [-10.0, 20.0]),
        ("rotate(90,50,50)", [90.0, 20.0]),
        ("skewX(45)", [30.0, 10.0]),
        ("skewY(45)", [20.0, 30.0]),
        ("matrix(1,2,3,4,5,6)", [55.0, 86.0]),
    ] {
        assert_at(&only(&format!("<path transform='{transform}' d='M20 10'/>")), &[expected]);
    }
}

#[test]
fn basic_shapes_have_their_areas() {
    for (body, expected) in [
        ("<circle cx='50' cy='50' r='20'/>", 400.0 * PI),
        ("<circle r='20%'/>", 400.0 * PI),
        ("<ellipse rx='30' ry='10' transform='rotate(30)'/>", 300.0 * PI),
        ("<rect width='40' height='20' ry='5'/>", 700.0 + 25.0 * PI),
        ("<rect width='40' height='20' rx='99'/>", 200.0 * PI),
        ("<polygon points=' 0,0 40,0\n\t0,30 '/>", 600.0),
    ] {
        let part = only(body);
        assert!(part.closed && part.points.first() != part.points.last(), "{body}");
        assert!((area(&part) / expected - 1.0).abs() < 1e-3, "{body}: {}", area(&part));
    }
    assert!(only("<circle r='0.001'/>").closed);
    assert!(!only("<polyline points='0,0 40,0 0,30'/>").closed);
    assert_at(&only("<line x1='1' y1='2' x2='3' y2='4'/>"), &[[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn the_flags_of_an_arc_pick_its_centre_and_its_way_round() {
    let segment = 100.0 * PI - 200.0;
    for (flags, centre, expected) in [
        ("0 1", [30.0, 50.0], segment),
        ("0 0", [50.0, 30.0], -segment),
        ("1 1", [50.0, 30.0], 400.0 * PI - segment),
        ("1 0", [30.0, 50.0], segment - 400.0 * PI),
    ] {
        // It is drawn small and enlarged, which must not enlarge the error.
        let part = only(&format!("<path transform='scale(100)' d='M.3.3a.2.2 0 {flags}.2.2'/>"));
        assert!(
            samples(&part).all(|[x, y]| (libm::hypot(x - centre[0], y - centre[1]) - 20.0).abs() < 0.005)
        );
        assert!((area(&part) - expected).abs() < 0.5 && part.points.len() < 200, "{flags}");
    }
    // Radii that are too short grow. The long axis is turned to run down the page.
    let half = only("<path d='M50 10A2 1 90 0 1 50 90'/>");
    assert!(
        half.points
            .iter()
            .all(|[x, y]| (libm::hypot((x - 50.0) / 20.0, (y - 50.0) / 40.0) - 1.0).abs() < 1e-6)
    );
    assert!((area(&half) - 400.0 * PI).abs() < 0.5);
    assert_at(&only("<path d='M1 1A0 5 0 0 1 9 9'/>"), &[[1.0, 1.0], [9.0, 9.0]]);
}

#[test]
fn curves_stay_within_a_twenty_thousandth_of_the_page() {
    // Each is the parabola y = x²/100.
    for data in ["M0 0Q50 0 100 100", "M0 0q25 0 50 25t50 75", "M-90 81c30-54 60-81 90-81s60 27 90 81"] {
        let part = only(&format!("<path d='{data}'/>"));
        assert!(samples(&part).all(|[x, y]| (y - x * x / 100.0).abs() < 0.005 + 1e-9), "{data}");
        assert!(part.points.len() < 200);
    }
    // After another kind of segment, there is no control point to mirror.
    assert_eq!(
        only("<path d='M0 0Q9 9 20 0S30 30 40 0'/>"),
        only("<path d='M0 0Q9 9 20 0C20 0 30 30 40 0'/>")
    );
}

#[test]
fn each_subpath_is_a_part_and_starts_from_where_the_last_closed() {
    let [outer, hole] =
        parts(&page("<path d='m10 10h40V50H10zm10 10 10 0 0 10z M20 20'/>"), None).try_into().unwrap();
    assert_at(&outer, &[[10.0, 10.0], [50.0, 10.0], [50.0, 50.0], [10.0, 50.0]]);
    assert_at(&hole, &[[20.0, 20.0], [30.0, 20.0], [30.0, 30.0]]);
    assert!(outer.closed && hole.closed);
    let unclosed = only("<path d='m10 10 10 0 0 10-10.001-10'/>");
    assert!(unclosed.closed && unclosed.points.len() == 3);
    assert!(!only("<path d='M1 1 2 2z'/>").closed);
}

#[test]
fn a_clone_takes_its_originals_own_transform_but_not_its_layers() {
    let text = page(
        "<g transform='scale(9)'><path id='dot' transform='translate(1)' d='M1 1'/></g>
         <use id='clone' xlink:href='#dot' x='10' y='20' transform='scale(2)'/>
         <symbol id='mark' viewBox='0 0 2 2'><path d='M1 1'/></symbol>
         <use id='marked' href='#mark' x='10' width='40' height='40'/>
         <svg x='50' width='50' height='50' viewBox='0 0 10 10'><path id='inner' d='M2 4'/></svg>",
    );
    for (id, expected) in [("clone", [24.0, 42.0]), ("marked", [30.0, 20.0]), ("inner", [60.0, 20.0])] {
        assert_at(&parts(&text, Some(id))[0], &[expected]);
    }
    assert_eq!(parts(&text, None).len(), 4);
}

#[test]
fn illustrators_entities_and_private_data_are_passed_through() {
    let text = r#"<!DOCTYPE svg [<!ENTITY ns_svg "http://www.w3.org/2000/svg"><!ENTITY ns_ai "urn:ai">]>
        <svg xmlns="&ns_svg;" x="7px" y="7px" viewBox="0 0 100 100"><switch>
        <foreignObject requiredExtensions="&ns_ai;"/><g><path d="M5,6"/></g><path d="M9,9"/></switch></svg>"#;
    let [point] = parts(text, None).try_into().unwrap();
    assert_at(&point, &[[5.0, 6.0]]);
}

#[test]
fn errors_give_the_cause_and_the_remedy() {
    assert_refused(LAYERS, Some("rigde"), &["`rigde`", "Did you mean `ridge`?", "`Water`"]);
    assert_refused(LAYERS, Some("title"), &["text", "Object to Path"]);
    assert_refused(LAYERS, Some("photo"), &["image"]);
    assert_refused(LAYERS, Some("defs1"), &["no shapes"]);
    assert_refused(&LAYERS[..600], None, &["not valid XML"]);
    assert_refused("<kml/>", None, &["<kml>", "ogr2ogr"]);
    assert_refused("<svg width='100%'/>", None, &["no size", "viewBox"]);
    assert_refused("ridge,1,2", None, &["neither SVG nor GeoJSON"]);
    assert_refused(" \n", None, &["empty"]);
    assert!(read(&[0x1f, 0x8b, 8], None).unwrap_err().contains(".svgz"));
    for (body, word) in [
        ("<path d='M0 0L5'/>", "`d`"),
        ("<path d='M0 0L1e999 0'/>", "`d`"),
        ("<circle r='NaN'/>", "`r`"),
        ("<polygon points='1 2 3'/>", "no y"),
        ("<path d='M1e300 0' transform='scale(1e300)'/>", "not finite"),
        ("<path d='M0 0A1e-320 1 0 0 0 9 9'/>", "not finite"),
        ("<g transform='spin(3)'/>", "`transform`"),
        ("<g style='fill:red; transform: rotate(9deg)'/>", "CSS"),
        ("<use href='other.svg#a'/>", "not in this file"),
        ("<g id='a'><use href='#a'/></g>", "contains itself"),
    ] {
        assert_refused(&page(body), None, &["line 2", word]);
    }
}

#[test]
fn what_would_be_endless_is_refused() {
    let zigzag = |count: usize| page(&format!("<path d='M0 0{}'/>", "h1".repeat(count - 1)));
    assert_eq!(parts(&zigzag(100_000), None)[0].points.len(), 100_000);
    assert_refused(&zigzag(100_001), None, &["100000 points"]);
    assert_refused(&page("<circle r='1e14'/>"), None, &["100000 points"]);

    let deep = page(&format!("{}<path id='a' d='M1 1'/>{}", "<g>".repeat(50_000), "</g>".repeat(50_000)));
    assert_refused(&deep, None, &["200 deep"]);
    assert_refused(&deep, Some("a"), &["200 deep"]);
    let doubled = |i: usize| format!("<g id='g{}'><use href='#g{i}'/><use href='#g{i}'/></g>", i + 1);
    assert_refused(
        &page(&format!("<g id='g0'/>{}", (0..60).map(doubled).collect::<String>())),
        None,
        &["clones of clones"],
    );
    let entities =
        format!("<!DOCTYPE svg [<!ENTITY a '{}'>]>{}", "a".repeat(10_000), page(&"&a;".repeat(10_000)));
    assert_refused(&entities, None, &["entities"]);
}

#[test]
fn turned_arcs_have_the_same_bits_everywhere() {
    let text =
        page("<path transform='rotate(33 5 7) skewX(11)' d='M10 20a30 17 21 1 0 25 9c3 9 20 4 31 17'/>");
    let points = read(text.as_bytes(), None).unwrap().parts.remove(0).points;
    let bytes: Vec<_> = points.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
    assert_eq!(&blake3::hash(&bytes).to_hex()[..16], "a501d31dfd9f78dc");
}

/// Valid path data, whose numbers often coincide, and are sometimes vast or tiny.
fn any_path() -> impl Strategy<Value = String> {
    let pattern = "M1 1([MmLlTt]N{2}|[HhVv]N|[CcS]N{12}|[sQq]N{4}|[Aa]N{3} [01] [01]N{2}|[Zz]){0,6}"
        .replace('N', "( (0|1|1|1|-7|[0-9]{2}|1e-[0-9]{1,3}|1e[0-9]{1,2}))");
    proptest::string::string_regex(&pattern).unwrap()
}

proptest! {
    #[test]
    fn any_path_gives_sound_parts_or_an_error(data in any_path()) {
        for part in read(page(&format!("<path d='{data}'/>")).as_bytes(), None).into_iter().flat_map(|own| own.parts) {
            prop_assert!(part.points.len() > 2 * usize::from(part.closed));
            prop_assert!(part.points.as_flattened().iter().all(|number| number.is_finite()));
            prop_assert!(!part.closed || part.points.first() != part.points.last());
        }
    }
}

#[test]
fn a_shape_is_found_by_the_name_that_it_has_in_illustrator_or_figma() {
    let ids = [
        "my_x5F_site",
        "old_town",
        "bay_1_",
        "bay_00000012345_",
        "For&#195;&#170;t",
        "wood",
        "wood-2' data-name='wood",
        "bays",
    ];
    let text =
        page(&(1..).zip(ids).map(|(x, id)| format!("<path id='{id}' d='M{x} 0'/>")).collect::<String>());
    let found = |name| {
        parts(&text, Some(name)).iter().map(|part| part.points[0][0].round() as u8).collect::<Vec<_>>()
    };
    assert_eq!(
        ["my_site", "old town", "bay", "Forêt", "wood"].map(found),
        [&[1][..], &[2], &[3, 4], &[5], &[6, 7]]
    );
}
