//! A modder's folder, with the window open on it, and the things that they do there.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::desktop::{Desktop, Point, Rgb, madfx, wait_for};

/// The halves of `in.png`.
pub const LEFT: Rgb = [200, 100, 0];
pub const RIGHT: Rgb = [40, 80, 120];

pub const SCREEN: Point = [1100, 700];

/// More than a thumbnail or a swatch has, and less than half of a fitted picture.
const PICTURE_PIXELS: usize = 4000;

const GAIN_MANIFEST: &str = "<effect><name>Gain</name><author>Ada</author><description>Dims the picture</description>
    <parameter><code>gain</code><type>float</type><property>slider</property>
    <value>0.5</value><min>0.25</min><max>1.25</max></parameter></effect>";

pub struct Studio {
    folder: TempDir,
}

/// An effect whose pixel shader has this body, with the source's pixel in `color`.
pub fn effect(declarations: &str, body: &str) -> String {
    format!(
        "{declarations}
sampler2D image : register(s0);
float4 shade(float2 uv : TEXCOORD0) : COLOR {{
    float4 color = tex2D(image, uv);
    {body}
}}
technique tech_main {{ pass {{ PixelShader = compile ps_3_0 shade(); }} }}
"
    )
}

/// One of ReShade's, whose pixel shader returns `result`, with the picture so far in `color`.
pub fn reshade(technique: &str, declarations: &str, result: &str, states: &str) -> String {
    format!(
        "#include \"ReShade.fxh\"
{declarations}
float4 shade(float4 place : SV_Position, float2 uv : TEXCOORD) : SV_Target {{
    float4 color = tex2D(ReShade::BackBuffer, uv);
    return {result};
}}
technique {technique} {{ pass {{ VertexShader = PostProcessVS; PixelShader = shade; {states} }} }}
"
    )
}

pub fn scaled(color: Rgb, gain: f32) -> Rgb {
    color.map(|channel| (f32::from(channel) * gain).round() as u8)
}

impl Studio {
    /// It has `in.png`, and `Gain` and `Swap` in the folder `my fx`, whose name needs quoting.
    pub fn new() -> Self {
        let studio = Self { folder: TempDir::new().unwrap() };
        fs::create_dir(studio.path("my fx")).unwrap();
        studio.write("my fx/Gain.fx", &effect("float gain;", "return float4(color.rgb * gain, 1);"));
        studio.write("my fx/Gain.xml", GAIN_MANIFEST);
        studio.write("my fx/Swap.fx", &effect("", "return color.bgra;"));
        studio.write("my fx/Swap.xml", "<effect><name>Swap</name><author>Francis</author></effect>");
        studio.paint("in.png", [16, 16], |x| if x < 8 { LEFT } else { RIGHT });
        studio
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Saves as careful editors do: to another file, which then takes the name.
    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path("saving.tmp"), text).unwrap();
        fs::rename(self.path("saving.tmp"), self.path(name)).unwrap();
    }

    /// Writes an image of upright stripes, in place.
    pub fn paint(&self, name: &str, [width, height]: [u32; 2], column: impl Fn(u32) -> Rgb) {
        image::RgbImage::from_fn(width, height, |x, _| image::Rgb(column(x))).save(self.path(name)).unwrap();
    }

    pub fn madfx(&self) -> Command {
        madfx(self.folder.path())
    }

    pub fn open(&self, arguments: &[&str]) -> Desktop {
        Desktop::open(self.madfx().args(arguments), SCREEN)
    }

    /// The file that `madfx apply` writes with these arguments.
    pub fn apply(&self, arguments: &[&str]) -> Vec<u8> {
        assert!(self.madfx().arg("apply").args(arguments).args(["-o", "applied.png"]).status().unwrap().success());
        fs::read(self.path("applied.png")).unwrap()
    }

    /// Has the window write a file, through its own dialog, and returns the file's bytes.
    pub fn save(&self, desktop: &Desktop, keys: &str, name: &str) -> Vec<u8> {
        desktop.answer_dialog(keys, name);
        wait_for(name, || fs::read(self.path(name)).ok())
    }

    /// Pastes the window's command into a shell in another folder, and returns the one file that it writes.
    pub fn run_copied_command(&self, desktop: &Desktop) -> Vec<u8> {
        desktop.press("ctrl+c");
        let command = wait_for("the copied command", || desktop.clipboard());
        let elsewhere = TempDir::new().unwrap();
        let mut shell = Command::new("/bin/sh");
        shell.env("PATH", PathBuf::from(env!("CARGO_BIN_EXE_madfx")).parent().unwrap());
        assert!(shell.args(["-c", &command]).current_dir(&elsewhere).status().unwrap().success(), "{command}");
        fs::read(fs::read_dir(&elsewhere).unwrap().next().unwrap().unwrap().path()).unwrap()
    }
}

impl Desktop {
    /// Waits for a large patch of `color`, and returns its top left corner.
    pub fn see(&self, color: Rgb) -> Point {
        wait_for(&format!("a picture with {color:?}"), || {
            let screenshot = self.screenshot();
            screenshot.find(color).nth(PICTURE_PIXELS).and(screenshot.find(color).next())
        })
    }

    pub fn see_title(&self, title: &str) {
        wait_for(&format!("the title `{title}`"), || (self.title() == title).then_some(()));
    }

    /// Takes the slider by its filled part, and drags it past its right end until the picture has `color`.
    pub fn drag_slider_to_end(&self, color: Rgb) {
        let [x, y] = self.slider();
        self.point_at([x + 5, y]);
        self.xdotool(&["mousedown", "1"]);
        self.point_at([self.size[0] - 2, y]);
        self.see(color);
        self.xdotool(&["mouseup", "1"]);
    }
}
