//! An SVG document: its page, its names, and the groups and clones round its shapes.
//!
//! Only geometry is read. Paint, visibility and clipping are not, so hiding a layer changes nothing.

use std::collections::HashMap;

use roxmltree::{Document, Node, NodeId, ParsingOptions};
use svgtypes::ViewBox;

use super::affine::Affine;
use super::outline::{self, invalid};
use super::parts::Parts;
use super::pen::Pen;
use super::{CONVERT, Drawing, Space, names};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const AFFINITY: &str = "http://www.serif.com/";

const GROUPS: [&str; 4] = ["g", "a", "switch", "svg"];
const TEXTS: [&str; 5] = ["text", "tspan", "textPath", "flowRoot", "flowPara"];

const DEEPEST: usize = 200;
/// The bytes by which entities, or clones, may lengthen a file. Clones of clones multiply without end.
const MOST_EXPANSION: usize = 1 << 26;
/// What reading an element costs, besides the bytes of its attributes.
const BYTES_AN_ELEMENT: usize = 32;

/// `None` for text, comments and an editor's own elements.
fn tag<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let name = node.tag_name();
    (node.is_element() && name.namespace().is_none_or(|own| own == SVG)).then(|| name.name())
}

fn id_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute("id")
}

/// The name that Illustrator or Affinity shows, if that is not the id.
fn namesake_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute("data-name").or(node.attribute((AFFINITY, "id")))
}

/// The name that an editor shows.
fn label_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute((INKSCAPE, "label")).or(namesake_of(node))
}

fn located(node: Node, why: String) -> String {
    let line = node.document().text_pos_at(node.range().start).row;
    let name = id_of(node).map_or(String::new(), |id| format!(" `{id}`"));
    format!("at the <{}>{name} on line {line}, {why}", node.tag_name().name())
}

pub fn read(text: &str, id: Option<&str>) -> Result<Drawing, String> {
    check_entities(text)?;
    // Nothing may come before a declaration, but a pasted file often starts with a blank line.
    let text = Some(text.trim_start()).filter(|rest| rest.starts_with("<?xml")).unwrap_or(text);
    let document =
        Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() })
            .map_err(|why| format!("it is not valid XML ({why}). Correct it, or save the drawing again."))?;
    let root = document.root_element();
    if tag(root) != Some("svg") {
        return Err(format!("it is XML of <{}>, not SVG. {CONVERT}", root.tag_name().name()));
    }
    let page = Frame::of_page(root).map_err(|why| located(root, why))?;
    let mut walk = Walk {
        // Of two with one id, the first counts.
        by_id: root.descendants().rev().filter_map(|node| Some((id_of(node)?, node))).collect(),
        parts: Parts::default(),
        within: Vec::new(),
        allowance: BYTES_AN_ELEMENT * text.len() + MOST_EXPANSION,
        passed_over: None,
    };
    for node in id.map_or(Ok(vec![root]), |id| named(root, id))? {
        walk.draw_in_place(node, page)?;
    }
    let subject = id.map_or("it".into(), |id| format!("`{id}`"));
    walk.parts.into_drawing(Space::Page).ok_or_else(|| match walk.passed_over {
        Some("image") => format!("{subject} has an image, but no shapes. Draw over it with the pen, and name that path."),
        Some(_) => format!("{subject} has text, but no shapes. Convert the text to a path (in Inkscape: Path > Object to Path)."),
        None => format!("{subject} has no shapes. Draw or name a path, rectangle, circle, line or polygon, or a group of them."),
    })
}

/// Illustrator declares entities, so they are allowed. `roxmltree` bounds how many one reference may bring in,
/// but not how long they are.
fn check_entities(text: &str) -> Result<(), String> {
    const MOST_NESTED: usize = 256;
    let references = text.matches('&').count();
    let mut allowance = MOST_EXPANSION;
    for (at, _) in text.match_indices("<!ENTITY") {
        let Some(quote) = text[at..].find(['"', '\'']).map(|offset| at + offset) else { break };
        let value = text[quote + 1..].split(&text[quote..=quote]).next().unwrap_or_default();
        let copies =
            references.saturating_mul(if value.contains('&') { MOST_NESTED * MOST_NESTED } else { 1 });
        let cost = value.len().saturating_mul(copies.max(1)).saturating_add(quote - at);
        allowance = allowance
            .checked_sub(cost)
            .ok_or("its XML entities may expand too far. Save it as plain SVG.")?;
    }
    Ok(())
}

/// The elements with this id, or else with this label, or else with an id that an editor has made of this name; but not
/// those that are inside another of them.
fn named<'a, 'input>(root: Node<'a, 'input>, id: &str) -> Result<Vec<Node<'a, 'input>>, String> {
    // Illustrator and Affinity give the first of several namesakes the id, and the others a label.
    let is_an_id = root.descendants().any(|node| id_of(node) == Some(id));
    let has_id = |node: &Node| is_an_id && [id_of(*node), namesake_of(*node)].contains(&Some(id));
    let has_label = |node: &Node| label_of(*node) == Some(id);
    let had_name = |node: &Node| id_of(*node).is_some_and(|own| names::is_made_of(own, id));
    for is_named in [&has_id as &dyn Fn(&Node) -> bool, &has_label, &had_name] {
        let is_outermost = |node: &Node| !node.ancestors().skip(1).take(DEEPEST).any(|own| is_named(&own));
        let found: Vec<_> = root.descendants().filter(is_named).filter(is_outermost).collect();
        if !found.is_empty() {
            return Ok(found);
        }
    }
    let is_drawn = |name| name == "use" || name == "g" || outline::ELEMENTS.contains(&name);
    let drawn = || root.descendants().filter(|node| tag(*node).is_some_and(is_drawn));
    let all = drawn().filter_map(label_of).chain(drawn().filter_map(id_of)).map(String::from);
    Err(names::missing(
        id,
        all,
        "Give one an id (in Inkscape: Object > Object Properties; in Figma, export with Include \"id\" attribute)",
    ))
}

fn view_box(node: Node) -> Result<Option<ViewBox>, String> {
    node.attribute("viewBox").map(|text| text.parse().map_err(|why| invalid("viewBox", why))).transpose()
}

/// A system of user units.
#[derive(Clone, Copy)]
struct Frame {
    to_page: Affine,
    /// What percentages are of.
    viewport: [f64; 2],
}

impl Frame {
    /// The frame round the root element.
    fn of_page(root: Node) -> Result<Self, String> {
        // A percentage is of a window that we do not have, so it counts as not given.
        let size = match (outline::point(root, ["width", "height"], [0.0; 2])?, view_box(root)?) {
            ([width, height], _) if width > 0.0 && height > 0.0 => [width, height],
            (_, Some(view)) => [view.w, view.h],
            _ => return Err("the page has no size. Give it a viewBox, or a width and a height.".into()),
        };
        Ok(Self { to_page: Affine::scale(size.map(f64::recip)), viewport: size })
    }

    fn with(self, inner: Affine) -> Self {
        Self { to_page: self.to_page.after(inner), ..self }
    }

    /// The frame inside `node`. `given` is the width and height of the `<use>` that clones it.
    fn inside(self, node: Node, given: [Option<f64>; 2]) -> Result<Self, String> {
        check_style(node)?;
        let transform = node.attribute("transform").filter(|text| text.trim() != "none").unwrap_or_default();
        let frame = self.with(Affine::parse(transform).map_err(|why| invalid("transform", why))?);
        let moved =
            || outline::point(node, ["x", "y"], self.viewport).map(|to| frame.with(Affine::translate(to)));
        match tag(node) {
            Some("svg") if node.parent_element().is_none() => frame.viewing(node, self.viewport),
            Some("svg" | "symbol") => {
                let own = outline::lengths(node, ["width", "height"], self.viewport)?;
                moved()?.viewing(node, [0, 1].map(|i| given[i].or(own[i]).unwrap_or(self.viewport[i])))
            }
            Some("use") => moved(),
            _ => Ok(frame),
        }
    }

    /// The frame inside a viewport of `size`.
    fn viewing(self, node: Node, size: [f64; 2]) -> Result<Self, String> {
        let Some(view) = view_box(node)? else { return Ok(Self { viewport: size, ..self }) };
        let aspect =
            node.attribute("preserveAspectRatio").and_then(|text| text.parse().ok()).unwrap_or_default();
        Ok(Self { viewport: [view.w, view.h], ..self.with(Affine::fit(view, aspect, size)) })
    }
}

/// Refuses a CSS transform, since to ignore it would put the shape in the wrong place.
fn check_style(node: Node) -> Result<(), String> {
    let style = node.attribute("style").unwrap_or_default().split(';').filter_map(|own| own.split_once(':'));
    let origin = node.attribute("transform-origin").map(|value| ("transform-origin", value));
    let moves = |(name, value): (&str, &str)| match name.trim() {
        "transform" => value.trim() != "none",
        "transform-origin" => node.has_attribute("transform") && !["0 0", "0px 0px"].contains(&value.trim()),
        _ => false,
    };
    if style.chain(origin).any(moves) {
        return Err(
            "a CSS `transform` or `transform-origin` is not supported. Use the `transform` attribute alone."
                .into(),
        );
    }
    Ok(())
}

struct Walk<'a, 'input> {
    by_id: HashMap<&'a str, Node<'a, 'input>>,
    parts: Parts,
    /// The groups and clones that are being drawn, outermost first.
    within: Vec<NodeId>,
    /// The bytes that may still be read.
    allowance: usize,
    /// The tag of the last text or image.
    passed_over: Option<&'a str>,
}

fn too_deep(node: Node) -> String {
    located(node, format!("groups and clones are more than {DEEPEST} deep. Ungroup some."))
}

impl<'a, 'input> Walk<'a, 'input> {
    fn spend(&mut self, node: Node) -> Result<(), String> {
        let cost = BYTES_AN_ELEMENT + node.attributes().map(|own| 1 + own.value().len()).sum::<usize>();
        self.allowance = self.allowance.checked_sub(cost).ok_or_else(|| {
            located(node, "there are too many clones of clones. Remove some, or name a part with #ID.".into())
        })?;
        Ok(())
    }

    /// Draws an element under the transforms of all that it is in.
    fn draw_in_place(&mut self, node: Node<'a, 'input>, page: Frame) -> Result<(), String> {
        let ancestors: Vec<_> = node.ancestors().skip(1).take(DEEPEST + 1).collect();
        if ancestors.len() > DEEPEST {
            return Err(too_deep(node));
        }
        let frame = ancestors.into_iter().rev().try_fold(page, |frame, outer| {
            self.spend(outer)?;
            frame.inside(outer, [None; 2]).map_err(|why| located(outer, why))
        })?;
        self.draw(node, frame, [None; 2])
    }

    fn draw(&mut self, node: Node<'a, 'input>, outer: Frame, given: [Option<f64>; 2]) -> Result<(), String> {
        let name = tag(node).unwrap_or_default();
        if name == "image" || TEXTS.contains(&name) {
            self.passed_over = Some(name);
        }
        let is_shape = outline::ELEMENTS.contains(&name);
        if !(is_shape || name == "use" || name == "symbol" || GROUPS.contains(&name)) {
            return Ok(());
        }
        let here = |why| located(node, why);
        let frame = outer.inside(node, given).map_err(here)?;
        if is_shape {
            self.parts.start_figure();
            return outline::draw(node, frame.viewport, Pen::new(&mut self.parts, frame.to_page))
                .map_err(here);
        }
        if self.within.contains(&node.id()) {
            return Err(here("a clone contains itself. Remove that <use>.".into()));
        }
        if self.within.len() == DEEPEST {
            return Err(too_deep(node));
        }
        self.within.push(node.id());
        if name == "use" {
            let original = self.original(node).map_err(here)?;
            self.spend(original)?;
            self.draw(
                original,
                frame,
                outline::lengths(node, ["width", "height"], frame.viewport).map_err(here)?,
            )?;
        } else {
            self.draw_children(node, frame)?;
        }
        self.within.pop();
        Ok(())
    }

    fn draw_children(&mut self, group: Node<'a, 'input>, frame: Frame) -> Result<(), String> {
        let is_switch = tag(group) == Some("switch");
        for child in group.children() {
            self.spend(child)?;
            // A symbol is drawn only by a clone. Illustrator offers its private data first, as an extension.
            if tag(child).is_none_or(|name| ["symbol", "title", "desc"].contains(&name))
                || child.has_attribute("requiredExtensions")
            {
                continue;
            }
            self.draw(child, frame, [None; 2])?;
            if is_switch {
                break;
            }
        }
        Ok(())
    }

    fn original(&self, clone: Node) -> Result<Node<'a, 'input>, String> {
        let link = clone.attribute("href").or(clone.attribute((XLINK, "href"))).unwrap_or_default();
        let found = link.trim().strip_prefix('#').and_then(|id| self.by_id.get(id));
        found.copied().ok_or_else(|| {
            format!("the original `{link}` is not in this file. Unlink the clone, or remove it.")
        })
    }
}
