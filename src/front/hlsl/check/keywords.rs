//! The words that cannot be names. madfx's grammar reserves none, so a file that uses one still draws.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Checker;
use crate::front::syntax::Name;

const ALWAYS: &str = "asm asm_fragment auto break case catch class column_major compile compile_fragment const \
    const_cast continue default delete discard do dynamic_cast else enum explicit extern false for friend goto if in \
    inline inout matrix mutable namespace new operator out pass private protected public register \
    reinterpret_cast return row_major sampler sampler1D sampler2D sampler3D samplerCUBE sampler_state shared \
    signed sizeof stateblock stateblock_state static static_cast string struct switch technique template texture \
    throw true try typedef typename uniform union unsigned using vector virtual void volatile while";

/// Those that the compiler of 2004 does not have.
const LATER: &str = "BlendState Buffer ByteAddressBuffer DepthStencilState DepthStencilView GeometryShader NULL Pass \
    PixelShader RasterizerState RenderTargetView SamplerComparisonState SamplerState String StructuredBuffer Technique \
    Texture1D Texture1DArray Texture2D Texture2DArray Texture2DMS Texture3D TextureCube VertexShader cbuffer centroid \
    export fxgroup groupshared interface line lineadj linear nointerpolation noperspective packoffset point \
    snorm tbuffer technique10 technique11 triangle triangleadj unorm";

impl Checker<'_> {
    pub(super) fn refuse_keyword(&mut self, name: &Name) {
        static IS_LATER: LazyLock<FxHashMap<&str, bool>> = LazyLock::new(|| {
            ALWAYS.split(' ').map(|word| (word, false)).chain(LATER.split(' ').map(|word| (word, true))).collect()
        });
        if IS_LATER.get(&*name.text).is_some_and(|&is_later| !(is_later && self.is_lenient())) {
            self.refuse(name.span, "X3000", format!("`{}` is a keyword, and cannot be a name", name.text));
        }
    }
}
