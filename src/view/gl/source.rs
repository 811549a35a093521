//! Shader text: `#include`, and compiler messages traced back to the file and line.

use crate::core::error::{Error, Result};

/// A file under `shaders/`, compiled into the binary, or the user's.
#[derive(Clone, Copy)]
pub struct Shader<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

macro_rules! shader {
    ($name:literal) => {
        $crate::view::gl::Shader {
            name: concat!("shaders/", $name),
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name)),
        }
    };
}
pub(crate) use shader;

const INCLUDES: &[Shader] = &[
    shader!("include/air.glsl"),
    shader!("include/bump.glsl"),
    shader!("include/canopy.glsl"),
    shader!("include/cascades.glsl"),
    shader!("include/cloud_layer.glsl"),
    shader!("include/debug.glsl"),
    shader!("include/weathering.glsl"),
    shader!("include/flakes.glsl"),
    shader!("include/frame.glsl"),
    shader!("include/grass.glsl"),
    shader!("include/ground.glsl"),
    shader!("include/horizons.glsl"),
    shader!("include/instance.glsl"),
    shader!("include/land.glsl"),
    shader!("include/light.glsl"),
    shader!("include/moon.glsl"),
    shader!("include/pixel.glsl"),
    shader!("include/ribbon.glsl"),
    shader!("include/ripples.glsl"),
    shader!("include/screen.glsl"),
    shader!("include/soil.glsl"),
    shader!("include/gbuffer.glsl"),
    shader!("include/surface.glsl"),
    shader!("include/water_light.glsl"),
    shader!("include/waters.glsl"),
];

/// With its lines where they were. GLSL 4.10 is ASCII, and some drivers hold comments to that too.
pub fn without_comments(mut text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let opens = |text: &str| text.as_bytes().windows(2).position(|pair| pair == b"//" || pair == b"/*");
    while let Some(start) = opens(text) {
        let inside = &text[start + 2..];
        let length = match &text[start..start + 2] {
            "//" => inside.find('\n').unwrap_or(inside.len()),
            // One that never ends is left for the compiler to point at.
            _ => match inside.find("*/") {
                Some(end) => end + 2,
                None => break,
            },
        };
        code.extend([&text[..start], " "].into_iter().chain(inside[..length].matches('\n')));
        text = &inside[length..];
    }
    code + text
}

/// A shader with its includes in place, and no comments.
pub struct Expanded<'a> {
    pub text: String,
    /// The file and line of each line of `text`. Drivers disagree about `#line`, so it is not used.
    origins: Vec<(&'a str, usize)>,
}

impl<'a> Expanded<'a> {
    /// Defines that the text never mentions are left out, so that changing them needs no new program.
    pub fn new(shaders: &[Shader<'a>], defines: &[String]) -> Result<Self> {
        let [mut whole, mut body] = [(); 2].map(|()| Self { text: String::new(), origins: Vec::new() });
        let mut included = Vec::new();
        shaders.iter().try_for_each(|&shader| body.append(shader, &mut included))?;
        whole.push("#version 410 core", shaders[0].name, 0);
        for define in
            defines.iter().filter(|define| body.text.contains(define.split(' ').next().unwrap_or(define)))
        {
            whole.push(&format!("#define {define}"), shaders[0].name, 0);
        }
        whole.text += &body.text;
        whole.origins.extend(body.origins);
        Ok(whole)
    }

    fn push(&mut self, line: &str, file: &'a str, number: usize) {
        self.text.extend([line, "\n"]);
        self.origins.push((file, number));
    }

    /// Each file is included once, where it is first asked for, even if that is inside an `#if`.
    fn append(&mut self, shader: Shader<'a>, included: &mut Vec<&'static str>) -> Result<()> {
        for (line, number) in without_comments(shader.text).lines().zip(1..) {
            let Some(wanted) = line.trim().strip_prefix("#include") else {
                self.push(if line.trim().starts_with("#version") { "" } else { line }, shader.name, number);
                continue;
            };
            let wanted = format!("shaders/include/{}", wanted.trim().trim_matches('"'));
            let found = INCLUDES.iter().find(|include| include.name == wanted);
            let found = found.ok_or_else(|| {
                Error::failed(format!("{}:{number}: there is no {wanted} to include", shader.name))
            })?;
            if !included.contains(&found.name) {
                included.push(found.name);
                self.append(*found, included)?;
            }
        }
        Ok(())
    }

    /// Rewrites the places in a log: Mesa's `0:12(5)`, NVIDIA's `0(12)`, AMD's and Apple's `0:12:`.
    pub fn locate(&self, log: &str) -> String {
        let rewrite = |line: &str| {
            let start = ["0:", "0("].iter().filter_map(|mark| line.find(mark)).min()?;
            let rest = &line[start + 2..];
            let digits = rest.find(|c: char| !c.is_ascii_digit())?;
            let (file, number) = self.origins.get(rest[..digits].parse::<usize>().ok()?.checked_sub(1)?)?;
            Some(format!("{}{file}:{number}{}", &line[..start], rest[digits..].trim_start_matches(')')))
        };
        log.lines().map(|line| rewrite(line).unwrap_or_else(|| line.into())).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::gl::{Gl, Program};

    const BROKEN: Shader =
        Shader { name: "broken.glsl", text: "#include \"screen.glsl\"\n\nfloat x = nothing;\n" };

    #[test]
    fn the_real_compilers_error_names_the_file_and_line() {
        let error = Gl::offscreen(|gl| Program::new(gl, BROKEN, &["A 1".into()]).map(drop)).unwrap_err();
        assert!(error.to_string().contains("broken.glsl:3"), "{error}");
    }

    #[test]
    fn comments_go_and_lines_stay_where_they_were() {
        assert_eq!(without_comments("a / b; // é /* \nc/* ²\n // */d /**/\n/* e"), "a / b;  \nc \nd  \n/* e");
    }

    #[test]
    fn other_vendors_logs_are_located_too() {
        let expanded = Expanded::new(&[BROKEN], &[]).unwrap();
        let last = expanded.origins.len();
        assert_eq!(expanded.locate(&format!("0({last}) : error C1008")), "broken.glsl:3 : error C1008");
        assert_eq!(expanded.locate("ERROR: 0:2: bad"), "ERROR: shaders/include/screen.glsl:1: bad");
    }
}
