//! One skybox in each of `skybox.formats`.

use crate::core::array::{flat, row};
use crate::core::color::{self, Rgb};
use crate::core::error::Result;
use crate::core::math::vectorized;
use crate::core::random::Random;
use crate::export::job::Job;
use crate::formats::png::{self, Pixels};
use crate::formats::texture::Texture;
use crate::formats::{dds, exr, hdr, ktx2};
use crate::r#gen::sky::cube;
use crate::r#gen::skybox::{Skybox, SkyboxFormat};
use crate::store::manifest::FileEntry;

const PANORAMA: &str = "equirectangular, row 0 the zenith, north at the left edge";
/// Each face's name, and the way that it looks.
const FACES: [[&str; 2]; 6] =
    [["px", "east"], ["nx", "west"], ["py", "up"], ["ny", "down"], ["pz", "north"], ["nz", "south"]];

fn wants(job: &Job, format: SkyboxFormat) -> bool {
    job.world.skybox.formats.contains(&format)
}

/// Row `y` of a picture as sRGB bytes. Dither keeps a smooth sky from banding.
fn develop(skybox: &Skybox, mut light: Vec<Rgb>, y: usize, out: &mut [u8]) {
    skybox.tone_map(&mut light);
    let random = Random::new(0);
    vectorized!(for (index, (out, &value)) in (0u32..).zip(out.iter_mut().zip(light.as_flattened())) {
        *out = color::dithered(value, random.unit(index / 3, y as u32));
    })
}

/// The clouds alone. They are freed afterwards.
pub fn write_clouds(job: &Job, name: &str, skybox: &mut Skybox) -> Result<()> {
    let Some(clouds) = skybox.clouds.take() else { return Ok(()) };
    let shape = skybox.panorama.shape;
    let texels =
        |y: usize| if y < clouds.nrows() { row(&clouds, y).to_vec() } else { vec![[0.0; 4]; shape.1] };
    let precision = exr::Precision::of(flat(&clouds).as_flattened());
    let content = format!("the clouds alone in cd/m², with premultiplied alpha; {PANORAMA}");
    let entry =
        FileEntry::new(&format!("{name}_clouds.exr"), &content, &format!("{}A", precision.encoding()), shape);
    job.write(entry, |sink| exr::write_rows(sink, shape, precision.shortened(), &texels))?;
    let entry = FileEntry::png(
        &format!("{name}_clouds.png"),
        "the clouds alone, tone-mapped, with straight alpha",
        shape,
        Pixels::Srgba8,
    );
    job.write(entry, |sink| {
        png::write_rows(sink, shape, Pixels::Srgba8, &|y, out| {
            let texels = texels(y);
            let straight = |&[red, green, blue, alpha]: &[f32; 4]| {
                color::scaled([red, green, blue], 1.0 / alpha.max(1e-4))
            };
            let mut colors = vec![0; 3 * shape.1];
            develop(skybox, texels.iter().map(straight).collect(), y, &mut colors);
            for ((out, &[red, green, blue]), texel) in
                out.as_chunks_mut().0.iter_mut().zip(colors.as_chunks().0).zip(&texels)
            {
                *out = [red, green, blue, crate::core::math::to_u8(texel[3])];
            }
        })
    })
}

/// The tone-mapped files.
pub fn write_pictures(job: &Job, name: &str, skybox: &Skybox) -> Result<()> {
    let panorama = &skybox.panorama;
    let write = |name: &str, content: &str, shape, row: &(dyn Fn(usize) -> Vec<Rgb> + Sync)| {
        job.write(FileEntry::png(&format!("{name}.png"), content, shape, Pixels::Srgb8), |sink| {
            png::write_rows(sink, shape, Pixels::Srgb8, &|y, out| develop(skybox, row(y), y, out))
        })
    };
    if wants(job, SkyboxFormat::Png) {
        write(name, &format!("the skybox, tone-mapped; {PANORAMA}"), panorama.shape, &|y| panorama.row(y))?;
    }
    for (index, [suffix, way]) in FACES.into_iter().enumerate().filter(|_| wants(job, SkyboxFormat::Faces)) {
        let face = cube::face(index, panorama.shape, |x, y| panorama.texel(x, y));
        let content = format!("the skybox's cube face that looks {way}, tone-mapped");
        write(&format!("{name}_{suffix}"), &content, face.dim(), &|y| row(&face, y).to_vec())?;
    }
    Ok(())
}

/// The files in cd/m².
pub fn write_light(job: &Job, name: &str, skybox: &Skybox) -> Result<()> {
    let panorama = &skybox.panorama;
    let shape = panorama.shape;
    let content = format!("the sky with its clouds, moon and stars in cd/m², Rec. 709; {PANORAMA}");
    let precision = exr::Precision::of(flat(&panorama.sky).as_flattened()).shortened();
    if wants(job, SkyboxFormat::Exr) {
        let entry = FileEntry::new(&format!("{name}.exr"), &content, precision.encoding(), shape);
        job.write(entry, |sink| exr::write_rows(sink, shape, precision, &|y| panorama.row(y)))?;
    }
    if wants(job, SkyboxFormat::Hdr) {
        let entry = FileEntry::new(&format!("{name}.hdr"), &content, "Radiance RGBE", shape);
        job.write(entry, |sink| hdr::write(sink, shape, &|y| panorama.row(y)))?;
    }
    let face = |index| cube::face(index, shape, |x, y| panorama.texel(x, y));
    for (index, [suffix, way]) in FACES.into_iter().enumerate().filter(|_| wants(job, SkyboxFormat::ExrFaces))
    {
        let face = face(index);
        let content = format!("the skybox's cube face that looks {way}, in cd/m²");
        let entry =
            FileEntry::new(&format!("{name}_{suffix}.exr"), &content, precision.encoding(), face.dim());
        job.write(entry, |sink| exr::write_rows(sink, face.dim(), precision, &|y| row(&face, y).to_vec()))?;
    }
    if !wants(job, SkyboxFormat::Ktx2) && !wants(job, SkyboxFormat::Dds) {
        return Ok(());
    }
    let cube = Texture::cube_of(|index| cube::with_mips(face(index)));
    let entry = |extension: &str, packing: &str| {
        let content = "the skybox in cd/m², held at 65504, as a cube map with +Z north";
        let encoding = format!("{extension}, {}{packing}", cube.texel.name());
        FileEntry::new(&format!("{name}.{extension}"), content, &encoding, (cube.height, cube.width))
            .with("levels", cube.levels.len())
    };
    if wants(job, SkyboxFormat::Ktx2) {
        job.write(entry("ktx2", ", Zstandard"), |sink| ktx2::write(sink, &cube, true))?;
    }
    if wants(job, SkyboxFormat::Dds) {
        job.write(entry("dds", ""), |sink| dds::write(sink, &cube))?;
    }
    Ok(())
}
