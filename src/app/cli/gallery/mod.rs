//! `madfx gallery`.

mod pack;
mod page;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use madfx::{Diagnostic, Effect, EncodeOptions, Image, ImageFormat, Parameter, Settings, Value};

use self::pack::{Broken, Pack, Quotable};
use super::collection::Collection;
use super::effect_args::PreprocessorArgs;
use super::report::{self, Progress, counted};
use super::{summary, test_card};
use crate::app::failure::Failure;
use crate::app::guard::Guard;
use crate::app::parallel::in_order;
use crate::app::recipe::Showpiece;
use crate::app::write;

/// The folder for the pictures, beside the page.
const PICTURES: &str = "pictures";
/// A card has room for no more.
const MOST_WARNINGS: usize = 2;

/// Write a searchable web page with a picture of each effect
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  madfx gallery Effects -o gallery\n  madfx gallery pack.zip hero.png --background level.png -o gallery"
)]
pub struct Gallery {
    /// A folder, zip or pattern
    folder: PathBuf,
    /// The image to draw the effects on [default: a sample]
    image: Option<PathBuf>,
    /// The folder for index.html and its pictures
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// What lies behind the image, for the effects that read it [default: a sample, or with IMAGE that image]
    #[arg(long, value_name = "IMAGE")]
    background: Option<PathBuf>,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
}

/// What every effect is drawn on.
struct Scene {
    object: Image,
    background: Option<Image>,
    /// For image parameters that have none, with which most effects would be black.
    stand_in: Image,
}

impl Gallery {
    pub fn run(self) -> Result<(), Failure> {
        let collection = Collection::existing(&self.folder, self.preprocessor.options())?;
        let pack = Pack::at(&self.folder, &collection.options);
        let scene = self.scene()?;
        let folder = self.output.join(PICTURES);
        let index = self.output.join("index.html");
        refuse_a_strangers_page(&index)?;
        fs::create_dir_all(&folder).map_err(|error| Failure::io("create", &folder, &error))?;

        let guard = Guard::new(self.image.iter().chain(&self.background).map(PathBuf::as_path));
        let write = |path: &Path, bytes: &[u8]| {
            guard.check(path)?;
            write::write_whole(path, bytes).map_err(|error| Failure::io("write", path, &error))
        };
        let mut compact = EncodeOptions::default();
        compact.compact = true;
        let save = |name: String, image: &Image| {
            write(&folder.join(&name), &image.encode(ImageFormat::Png, &compact)?.bytes)
                .map(|()| format!("{PICTURES}/{name}"))
        };
        let original = save("original.png".into(), &scene.object)?;

        let (total, mut cards, mut failed) = (collection.paths.len(), String::new(), 0);
        let progress = Progress::new(total, "effects");
        let make_card = |index: usize| {
            let path = &collection.paths[index];
            let place = pack.place(path);
            Ok::<_, Failure>(match pack.draw(path, |effect| scene.draw(effect)) {
                Ok(((image, notes), effect, quotable)) => {
                    let notes = match quotable {
                        Quotable::Everything => notes.iter().map(|note| pack.without_root(note)).collect(),
                        _ => vec!["it uses files from outside the pack, which are not quoted here".into()],
                    };
                    let described = (quotable >= Quotable::Manifest).then_some(&effect);
                    (page::card(place, described, &save(picture_name(index, path), &image)?, &notes), None)
                }
                Err(Broken { error, report }) => (page::broken_card(place, &report), Some((path, error))),
            })
        };
        in_order(total, make_card, |(card, error)| {
            cards += &card;
            if let Some((path, error)) = error {
                report::note(&format!("error: no picture for `{}`: {}", path.display(), error.message()));
                failed += 1;
            }
            progress.step();
            Ok(())
        })?;
        drop(progress);

        let title = self.folder.file_name().map_or("Effects".into(), |name| name.to_string_lossy());
        write(&index, page::whole(&title, &original, &cards).as_bytes())?;
        report::note(&format!("`{}` shows {}, {failed} without a picture", index.display(), counted(total, "effect")));
        if failed == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    fn scene(&self) -> Result<Scene, Diagnostic> {
        let background = self.background.as_ref().map(Image::open).transpose()?;
        let stand_in = test_card::background();
        Ok(match &self.image {
            Some(path) => Scene { object: Image::open(path)?, background, stand_in },
            None => Scene { object: test_card::object(), background: background.or(Some(stand_in.clone())), stand_in },
        })
    }
}

/// The user names only the folder, and may not expect its `index.html` to be replaced.
fn refuse_a_strangers_page(index: &Path) -> Result<(), Failure> {
    match fs::read(index) {
        Ok(old) if !String::from_utf8_lossy(&old).contains(page::SIGNATURE) => {
            Err(Failure::cannot("write", index, "it exists, and is not a gallery"))
        }
        _ => Ok(()),
    }
}

/// A name that is safe in an address and on any file system. The number tells namesakes apart.
fn picture_name(index: usize, effect: &Path) -> String {
    let stem = effect.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let stem: String = stem.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    format!("{:04}-{stem}.png", index + 1)
}

impl Scene {
    /// With the values that the manifest has for thumbnails. It comes with notes on why the picture may mislead.
    fn draw(&self, effect: &Effect) -> Result<(Image, Vec<String>), Diagnostic> {
        let (mut settings, mut lacking) = (Settings::default(), Vec::new());
        for Parameter { name, preview, default, .. } in summary::parameters(effect) {
            if let Some(preview) = preview {
                settings.values.insert(name.clone(), preview.clone());
            } else if *default == Value::Image(None) {
                lacking.push(name.as_str());
            }
        }
        let showpiece = Showpiece { object: &self.object, background: self.background.as_ref() };
        let draw = |lacking: &[&str]| {
            let mut settings = settings.clone();
            settings
                .values
                .extend(lacking.iter().map(|&name| (name.into(), Value::Image(Some(self.stand_in.clone())))));
            showpiece.draw(effect, settings, &AtomicBool::new(false))
        };
        // A flat sample cannot stand in for a cube or a volume.
        let (image, warnings) = draw(&lacking)
            .or_else(|error| if std::mem::take(&mut lacking).is_empty() { Err(error) } else { draw(&[]) })?;
        let sample = (!lacking.is_empty()).then(|| format!("a sample image stands in for {}", lacking.join(", ")));
        let warnings = warnings.iter().take(MOST_WARNINGS).map(|warning| warning.message().to_owned());
        Ok((image, sample.into_iter().chain(warnings).collect()))
    }
}
