//! Turns recipes into preset files, and back.

use std::path::PathBuf;

use madfx::Effect;

use super::document::takes_image;
use super::recipe::{Loading, Picture, Recipe, Tuning};
use crate::app::preset::Preset;
use crate::app::value_text::Color;

/// An empty effect is none.
impl From<Preset> for Recipe {
    fn from(preset: Preset) -> Self {
        let Preset { premultiplied, entry, defines, include_folders, technique, mut values, .. } = preset;
        values.extend(preset.images.into_iter().map(|(name, path)| (name, path.to_string_lossy().into_owned())));
        let loading = Loading { api: preset.api.map(Into::into), premultiplied, entry, defines, include_folders };
        Self {
            effect: Some(preset.effect).filter(|effect| !effect.as_os_str().is_empty()),
            tuning: Tuning { loading, technique, values, animation: None },
            background: preset.background.map(Picture::File),
            is_scene: preset.composite,
            position: preset.at,
            smooth: preset.smooth,
            tint: preset.tint.map_or(Self::NO_TINT, |tint| tint.0),
            ..Self::default()
        }
    }
}

impl Recipe {
    /// A preset holds no image and no animation, and cannot name a sample, so a sample's scene is left out.
    pub fn to_preset(&self, effect: &Effect) -> Preset {
        let Tuning { loading, technique, values, .. } = self.tuning.clone();
        let (images, values) = values.into_iter().partition::<Vec<_>, _>(|(name, _)| takes_image(effect, name));
        let background = if let Some(Picture::File(path)) = &self.background { Some(path.clone()) } else { None };
        Preset {
            effect: self.effect.clone().unwrap_or_default(),
            api: loading.api.map(Into::into),
            premultiplied: loading.premultiplied,
            entry: loading.entry,
            defines: loading.defines,
            include_folders: loading.include_folders,
            technique,
            values: values.into_iter().collect(),
            images: images.into_iter().map(|(name, path)| (name, PathBuf::from(path))).collect(),
            smooth: self.smooth,
            tint: (self.tint != Self::NO_TINT).then_some(Color(self.tint)),
            at: self.position.filter(|_| background.is_some()),
            composite: self.is_scene && background.is_some(),
            background,
            ..Preset::default()
        }
    }
}
