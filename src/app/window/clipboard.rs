//! Pictures to and from the system's clipboard. Another program answers for it, so both take a thread.

use std::path::PathBuf;

use arboard::{Clipboard, Error, ImageData};
use egui::Context;
use madfx::Image;

use super::export::report;
use super::job::Job;
use super::task::Task;
use crate::app::images::Format;

/// What was on the clipboard, or became of it.
pub enum Exchange {
    /// An image, as a PNG file.
    Image(Vec<u8>),
    /// Those that were copied in a file manager.
    Files(Vec<PathBuf>),
    Copied,
}

fn unusable(error: Error) -> String {
    format!("error: cannot use the clipboard: {error}")
}

pub fn paste(context: &Context) -> Task<Exchange> {
    Task::spawn(context, |_| {
        let mut clipboard = Clipboard::new().map_err(unusable)?;
        let ImageData { width, height, bytes } = match clipboard.get_image() {
            Err(Error::ContentNotAvailable) => {
                let files = clipboard.get().file_list().ok().filter(|files| !files.is_empty());
                return files.map(Exchange::Files).ok_or_else(|| "The clipboard has no image or file.".into());
            }
            image => image.map_err(unusable)?,
        };
        let [width, height] = [width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        let image = Image::new(width, height, bytes.into_owned()).map_err(|error| error.to_string())?;
        Format::PNG.encode_still(&image).map(Exchange::Image).map_err(|failure| report(&failure))
    })
}

/// Copies the picture that an export would have.
pub fn copy(context: &Context, job: Job) -> Task<Exchange> {
    Task::spawn(context, move |cancel| {
        let picture = job.picture(cancel).map_err(|error| error.to_string())?;
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        let image = ImageData { width, height, bytes: picture.as_bytes().into() };
        Clipboard::new().and_then(|mut clipboard| clipboard.set_image(image)).map_err(unusable)?;
        Ok(Exchange::Copied)
    })
}
