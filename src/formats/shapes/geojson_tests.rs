use super::*;

const LAYER: &str = r#"{
"type": "FeatureCollection",
"name": "layout",
"crs": { "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::32632" } },
"features": [
{ "type": "Feature", "properties": { "fid": 1, "ID": 2.0, "Name": "lake" }, "geometry": { "type": "MultiPolygon",
  "coordinates": [ [ [ [ 0, 0 ], [ 9, 0 ], [ 0, 9 ], [ 0, 0 ] ], [ [ 1, 1 ], [ 2, 1 ], [ 1, 2 ], [ 1, 1 ] ] ] ] } },
{ "type": "Feature", "properties": { "fid": 2, "ID": null, "Name": "road" }, "geometry": { "type": "LineString",
  "coordinates": [ [ 500000.1, 5200000.7, 812.0 ], [ 500100.0, 5200000.0, 815.5 ] ] } },
{ "type": "Feature", "properties": { "fid": 3, "Name": "road" }, "geometry": { "type": "Point", "coordinates": [ 4, 5 ] } },
{ "type": "Feature", "id": "planned", "properties": null, "geometry": null }
]
}"#;

fn part(points: &[[f64; 2]], closed: bool) -> Part {
    Part { points: points.into(), closed }
}

#[track_caller]
fn parts(text: &str, id: Option<&str>) -> Vec<Part> {
    read(text.as_bytes(), id).unwrap().parts
}

#[track_caller]
fn assert_refused(text: &str, id: Option<&str>, words: &[&str]) {
    let error = read(text.as_bytes(), id).unwrap_err();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

#[test]
fn a_layer_gives_its_rings_lines_and_points_in_its_own_coordinates() {
    let parts = vec![
        part(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]], true),
        part(&[[1.0, 1.0], [2.0, 1.0], [1.0, 2.0]], true),
        part(&[[500_000.1, 5_200_000.7], [500_100.0, 5_200_000.0]], false),
        part(&[[4.0, 5.0]], false),
    ];
    let starts = vec![0, 2, 3];
    let expected = Ok(Drawing { parts, starts, space: Space::Coordinates { epsg: Some(32632) } });
    assert_eq!(read(LAYER.as_bytes(), None), expected);
    assert_eq!(read(format!("\u{feff}{LAYER}").as_bytes(), None), expected);
}

#[test]
fn an_id_takes_every_feature_of_that_name_and_id_wins_over_fid() {
    let all = parts(LAYER, None);
    for (id, expected) in [("lake", 0..2), ("road", 2..4), ("1", 0..2), ("2", 0..2), ("3", 3..4)] {
        assert_eq!(parts(LAYER, Some(id)), all[expected], "{id}");
    }
}

#[test]
fn a_feature_a_bare_geometry_and_a_sequence_are_read_alike() {
    let feature = |geometry: &str| format!(r#"{{"type":"Feature","id":7,"geometry":{geometry}}}"#);
    let [first, second] = ["[1,2]", "[3,4,5]"].map(|at| format!(r#"{{"type":"Point","coordinates":{at}}}"#));
    let both = r#"{"type":"MultiPoint","coordinates":[[1,2],[],[3,4]]}"#;
    let expected = [part(&[[1.0, 2.0]], false), part(&[[3.0, 4.0]], false)];
    for text in [
        both.into(),
        format!(r#"{{"type":"GeometryCollection","geometries":[{first},null,{second}]}}"#),
        format!("\u{1e}{}\n\u{1e}{}\n", feature(&first), feature(&second)),
        r#"{"type":"MultiLineString","coordinates":[[[1,2],[1,2]],[[3,4]]]}"#.into(),
    ] {
        assert_eq!(parts(&text, None), expected, "{text}");
    }
    assert_eq!(parts(&feature(both), Some("7")), expected);
}

#[test]
fn the_system_is_found_in_each_spelling() {
    for (crs, epsg) in [
        (r#"{"properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}}"#, Some(4326)),
        (r#"{"properties":{"name":"epsg:2056"}}"#, Some(2056)),
        (r#"{"properties":{"name":"urn:ogc:def:crs:EPSG:6.6:27700"}}"#, Some(27700)),
        (r#"{"properties":{"name":"http://www.opengis.net/def/crs/EPSG/0/3857"}}"#, Some(3857)),
        (r#"{"properties":{"name":"urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"}}"#, Some(25832)),
        (r#"{"type":"EPSG","properties":{"code":4326}}"#, Some(4326)),
        (r#"{"properties":{"name":"urn:ogc:def:crs:ESRI::102003"}}"#, None),
        ("null", None),
    ] {
        let text = format!(r#"{{"type":"Point","coordinates":[1,2],"crs":{crs}}}"#);
        assert_eq!(read(text.as_bytes(), None).unwrap().space, Space::Coordinates { epsg }, "{crs}");
    }
}

#[test]
fn errors_give_the_cause_and_the_remedy() {
    assert_refused(LAYER, Some("Lake"), &["Did you mean `lake`?", "`road`, `planned`"]);
    assert_refused(LAYER, Some("planned"), &["`planned` has no geometry"]);
    assert_refused(&LAYER[..300], None, &["not valid JSON", "line 7"]);
    for (wrong, word) in
        [("[ 4 ]", "feature 3"), (r#"[ "4", 5 ]"#, "feature 3"), ("4", "nested"), ("[ 1e999, 5 ]", "range")]
    {
        assert_refused(&LAYER.replace("[ 4, 5 ]", wrong), None, &[word]);
    }
    assert_refused(&LAYER.replace("LineString", "Curve"), None, &["feature 2", "Curve"]);
    assert_refused(r#"{"type":"Topology"}"#, None, &["not GeoJSON", "ogr2ogr"]);
    assert_refused(r#"{"type":"Point","coordinates":[1,2]}"#, Some("a"), &["leave out `#a`"]);
    assert_refused(&r#"{"type":"GeometryCollection","geometries":["#.repeat(10_000), None, &["recursion"]);
}

#[test]
fn the_limit_is_on_the_points_that_are_taken() {
    let ring = |name: &str, count: usize| {
        let points: String = (0..count).map(|x| format!("[{x},0],")).collect();
        format!(
            r#"{{"type":"Feature","id":"{name}","geometry":{{"type":"Polygon","coordinates":[[{points}[0,0]]]}}}}"#
        )
    };
    let text = ring("large", 100_000) + &ring("small", 3);
    assert_eq!(parts(&text, Some("large"))[0].points.len(), 100_000);
    assert_refused(&text, None, &["100000 points", "#ID"]);
}

#[test]
fn lines_that_touch_are_one_and_a_line_that_returns_is_an_outline() {
    let lines = "[[[0, 0], [4, 0]], [[4, 0], [4, 3]], [[9, 9], [7, 9], [7, 7], [9, 9]]]";
    let found = parts(&format!(r#"{{ "type": "MultiLineString", "coordinates": {lines} }}"#), None);
    let ring = part(&[[9.0, 9.0], [7.0, 9.0], [7.0, 7.0]], true);
    assert_eq!(found, [part(&[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]], false), ring]);
}
