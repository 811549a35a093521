//! File names that every system can hold.

/// Whether Windows takes a file of this name, with any extension, for a device.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_uppercase();
    let number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
        || number.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
}

/// `path`, with a `~` before a file name that is a device's. No name in a preset can have one.
pub fn portable(path: &str) -> String {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    format!("{folder}{}{name}", if is_device(name) { "~" } else { "" })
}

/// A warning, if Windows cannot hold a folder of this name.
pub fn unfit_folder(name: &str) -> Option<String> {
    let is_unfit =
        is_device(name) || name.ends_with(['.', ' ']) || name.contains(['<', '>', ':', '"', '|', '?', '*']);
    is_unfit.then(|| {
        format!("Windows cannot hold a folder named {name:?}; rename the preset if it is to go there")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_devices_are_changed() {
        for name in ["CON.glb", "nul .glsl", "Com1.glb", "LPT².glb", "aux.glsl"] {
            assert_eq!(portable(&format!("objects/{name}")), format!("objects/~{name}"));
        }
        for path in
            ["objects/CON_color.png", "objects/COM10.glb", "objects/cone.glb", "objects/COM.glb", "sky.exr"]
        {
            assert_eq!(portable(path), path);
        }
    }
}
