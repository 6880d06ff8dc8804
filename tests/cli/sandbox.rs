//! A temporary folder to run madfx in, and small things to put there.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use image::RgbaImage;
use tempfile::TempDir;

pub type Pixel = [u8; 4];

pub const ORANGE: Pixel = [200, 100, 0, 255];
/// 255 less each colour of [`ORANGE`].
pub const INVERTED: Pixel = [55, 155, 255, 255];
pub const BLUE: Pixel = [0, 0, 255, 255];
pub const CLEAR: Pixel = [0; 4];

pub struct Sandbox(TempDir);

/// A finished run.
pub struct Run(pub Output);

/// A Direct3D 9 effect that returns `expression`, in which `source` is the image's pixel.
pub fn effect(globals: &str, expression: &str) -> String {
    format!(
        "sampler2D image : register(s0);\n{globals}\n\
         float4 shade(float2 uv : TEXCOORD0) : COLOR {{ float4 source = tex2D(image, uv); return {expression}; }}\n\
         technique tech_main {{ pass {{ PixelShader = compile ps_2_0 shade(); }} }}\n"
    )
}

/// A host that scales, and gives `now` the clock and `far` the depth.
pub const ENGINE: &str = r#"<host version="1" name="engine" title="My engine"><mark name="now"/>
    <value name="now">seconds</value><texture stage="0" always="true" from="source"/>
    <texture name="far" from="depth"/><output alpha="input" scales="true"/></host>"#;

/// An effect for [`ENGINE`] that returns `expression`, which may use `now` and `DEPTH`.
pub fn engine_effect(expression: &str) -> String {
    let globals = "float now; texture far; sampler2D distance : register(s1) = sampler_state { Texture = <far>; };";
    effect(globals, &expression.replace("DEPTH", "tex2D(distance, uv).r"))
}

impl Sandbox {
    /// It starts with `in.png`, one orange pixel, and the effects `same.fx` and `gain.fx`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.image("in.png", &[ORANGE]);
        sandbox.write("same.fx", effect("", "source"));
        sandbox.write("gain.fx", effect("float gain = 1;", "float4(source.rgb * gain, source.a)"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Writes one row of pixels, in the format that the name says.
    pub fn image(&self, name: &str, row: &[Pixel]) {
        self.write(name, "");
        RgbaImage::from_raw(row.len() as u32, 1, row.concat()).unwrap().save(self.path(name)).unwrap();
    }

    /// Decodes a file by its extension.
    pub fn pixels(&self, name: &str) -> Vec<Pixel> {
        image::open(self.path(name)).unwrap().into_rgba8().pixels().map(|pixel| pixel.0).collect()
    }

    /// Every file under `folder`, hidden ones too, in order. It may be missing.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let mut files = Vec::new();
        for entry in fs::read_dir(self.path(folder)).into_iter().flatten().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                files.extend(self.files(&format!("{folder}/{name}")).iter().map(|inner| format!("{name}/{inner}")));
            } else {
                files.push(name);
            }
        }
        files.sort();
        files
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_madfx"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run(self.command(arguments).output().unwrap())
    }

    pub fn pipe(&self, arguments: &str, input: impl Into<Vec<u8>>) -> Run {
        Run(assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).output().unwrap())
    }

    /// Runs `apply` with `-o out.png`, and gives that file's pixels.
    #[track_caller]
    pub fn apply(&self, arguments: &str) -> Vec<Pixel> {
        self.run(&format!("apply {arguments} -o out.png")).succeeds();
        self.pixels("out.png")
    }
}

impl Run {
    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&self.0.stdout).replace('\\', "/")
    }

    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&self.0.stderr).replace('\\', "/")
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.0.stdout).unwrap()
    }

    /// With nothing on standard error.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!((self.0.status.code(), &*self.stderr()), (Some(0), ""));
        self
    }

    /// With `words` on standard error.
    #[track_caller]
    pub fn exits(self, status: i32, words: &str) -> Self {
        assert!(
            self.0.status.code() == Some(status) && self.stderr().contains(words),
            "{}\n{}",
            self.0.status,
            self.stderr()
        );
        self
    }
}
