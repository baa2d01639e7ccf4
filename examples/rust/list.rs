//! Lists a pack's meshes through libkiln_c, and decodes their vertices.
//!
//!     rustc --edition 2021 list.rs $(pkg-config --libs kiln_c) && ./list level.kpack
//!
//! The declarations are the few that this needs from <kiln/kiln.h>. bindgen can make them all.
use std::ffi::{c_void, CStr, CString};
use std::os::raw::c_char;
use std::process::ExitCode;

const TABLE_BLOBS: u32 = 4;
const TABLE_MESHES: u32 = 9;

#[repr(C)]
struct Outcome {
    code: u32,
    message: [c_char; 508],
}

#[repr(C)]
#[derive(Clone, Copy)]
struct Text {
    offset: u32,
    size: u32,
}

/// Records are read through pointers, so their first fields are enough.
#[repr(C)]
struct Mesh {
    name: Text,
    layout: u32,
    material: u32,
    topology: u32,
    vertex_count: u32,
    index_count: u32,
    vertex_blob: u32,
}

#[repr(C)]
struct Blob {
    offset: u64,
    size: u64,
}

extern "C" {
    fn kiln_pack_open(path: *const c_char, pack: *mut *mut c_void) -> Outcome;
    fn kiln_pack_close(pack: *mut c_void);
    fn kiln_pack_count(pack: *const c_void, table: u32) -> u32;
    fn kiln_pack_record(pack: *const c_void, table: u32, index: u32) -> *const c_void;
    fn kiln_pack_text(pack: *const c_void, text: Text) -> *const c_char;
    fn kiln_pack_decode_blob(pack: *const c_void, blob: u32, out: *mut u8, size: usize) -> Outcome;
}

fn check(outcome: Outcome) -> Result<(), String> {
    match outcome.code {
        0 => Ok(()),
        _ => Err(unsafe { CStr::from_ptr(outcome.message.as_ptr()) }.to_string_lossy().into()),
    }
}

/// kiln has checked every index in an open pack, and what it points to lasts until the pack is closed.
struct Pack(*mut c_void);

impl Pack {
    fn open(path: &str) -> Result<Pack, String> {
        let path = CString::new(path).map_err(|error| error.to_string())?;
        let mut handle = std::ptr::null_mut();
        check(unsafe { kiln_pack_open(path.as_ptr(), &mut handle) })?;
        Ok(Pack(handle))
    }

    fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        let count = unsafe { kiln_pack_count(self.0, TABLE_MESHES) };
        (0..count).map(|index| unsafe { &*kiln_pack_record(self.0, TABLE_MESHES, index).cast() })
    }

    fn name(&self, mesh: &Mesh) -> String {
        unsafe { CStr::from_ptr(kiln_pack_text(self.0, mesh.name)) }.to_string_lossy().into()
    }

    fn vertices(&self, mesh: &Mesh) -> Result<Vec<u8>, String> {
        let blob: &Blob = unsafe { &*kiln_pack_record(self.0, TABLE_BLOBS, mesh.vertex_blob).cast() };
        let mut bytes = vec![0; blob.size as usize];
        check(unsafe { kiln_pack_decode_blob(self.0, mesh.vertex_blob, bytes.as_mut_ptr(), bytes.len()) })?;
        Ok(bytes)
    }
}

impl Drop for Pack {
    fn drop(&mut self) {
        unsafe { kiln_pack_close(self.0) }
    }
}

fn list() -> Result<(), String> {
    let pack = Pack::open(&std::env::args().nth(1).ok_or("usage: list PACK")?)?;
    for mesh in pack.meshes() {
        let bytes = pack.vertices(mesh)?;
        let first = &bytes[..bytes.len() / mesh.vertex_count.max(1) as usize];
        println!("{}: {} vertices, {} indices, first vertex {first:02x?}", pack.name(mesh), mesh.vertex_count, mesh.index_count);
    }
    Ok(())
}

fn main() -> ExitCode {
    match list() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}
