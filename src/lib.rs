//! Runs the effect files of legacy Direct3D games on the CPU.
//!
//! Load an [`Effect`], choose its [`Settings`], and draw it on an [`Image`]:
//!
//! ```
//! use madfx::{Effect, Files, Image, LoadOptions, Settings, Value};
//!
//! // `Effect::load("Fade.fx")` would read a file, and `Effect::load("sepia")` a built-in effect.
//! let mut options = LoadOptions::default();
//! options.files = Files::in_memory([(
//!     "Fade.fx",
//!     "sampler2D image;
//!      float amount;
//!      float4 fade(float2 uv : TEXCOORD0) : COLOR { return tex2D(image, uv) * float4(1, 1, 1, amount); }
//!      technique tech_main { pass { PixelShader = compile ps_2_0 fade(); } }",
//! )]);
//! let effect = Effect::load_with("Fade.fx", &options)?;
//!
//! let mut settings = Settings::default();
//! settings.values.insert("amount".into(), Value::Float(0.25));
//! let source = Image::new(1, 1, vec![200, 100, 0, 128])?;
//! assert_eq!(effect.render(&source, &settings)?.pixels(), [[200, 100, 0, 32]]);
//! # Ok::<(), madfx::Diagnostic>(())
//! ```
//!
//! To draw many images of one size, make a [`Plan`] once. To draw frame after frame while a clock runs, use a [`Player`].

mod effect;
mod exec;
mod frame;
mod front;
mod host;
mod ir;
mod opt;
mod picture;
mod render;
mod source;

pub use effect::{
    Capture, DrawTarget, Effect, Host, Inspection, LoadOptions, Outline, PassShaders, Plan, Player, PresetEntry,
    Reading, ReshadePreset, StageContent, TextureStage,
};
pub use exec::Executor;
pub use frame::{View, Watch};
pub use host::{About, Api, MacroOption, Parameter, Settings, Value, Widget};
pub use picture::{Animation, DdsFormat, EncodeOptions, Encoded, Encoder, Frame, Image, ImageFile, ImageFormat};
pub use source::{Diagnostic, Files, Place, Severity};
