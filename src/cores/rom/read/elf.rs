//! ELF files: what a loader would put in memory, at its load addresses, as `objcopy -O binary` gives it.

use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{Endianness, FileKind, elf};

use super::memory::{self, Piece};
use super::{Format, Hints, Image};
use crate::{Error, Result};
use systole_base::error::unknown;

pub const MAGIC: &[u8] = b"\x7fELF";
const CONTAINER: &str = "ELF";
const FOR_LOADER: [elf::SectionType; 10] = [
    elf::SHT_NOTE,
    elf::SHT_HASH,
    elf::SHT_GNU_HASH,
    elf::SHT_DYNSYM,
    elf::SHT_STRTAB,
    elf::SHT_GNU_VERSYM,
    elf::SHT_GNU_VERDEF,
    elf::SHT_GNU_VERNEED,
    elf::SHT_REL,
    elf::SHT_RELA,
];

/// A section that has contents; or a segment, in a file without sections.
struct Part<'a> {
    name: String,
    address: u64,
    bytes: &'a [u8],
    is_code: bool,
    /// It is a table or a note for a loader, and not of the program's making.
    is_for_loader: bool,
    alignment: u64,
}

impl Part<'_> {
    fn end(&self) -> u128 {
        u128::from(self.address) + self.bytes.len() as u128
    }
}

struct Contents<'a> {
    parts: Vec<Part<'a>>,
    order: Format,
    is_linked: bool,
    has_relocations: bool,
}

pub fn read(file: &[u8], hints: &Hints) -> Result<Image> {
    let contents = match FileKind::parse(file) {
        Ok(FileKind::Elf32) => contents::<elf::FileHeader32<Endianness>>(file),
        _ => contents::<elf::FileHeader64<Endianness>>(file),
    };
    let Contents { parts, order, is_linked, has_relocations } = contents
        .map_err(|why| Error::Data(format!("the ELF file is damaged or cut short: {why}")))?;
    let width = memory::width(CONTAINER, hints)?;
    let is_taken = match &hints.sections[..] {
        [] => near_the_code(&parts, is_linked, width),
        names => named(&parts, names)?,
    };
    let (taken, left): (Vec<_>, Vec<_>) = parts.iter().zip(is_taken).partition(|part| part.1);
    // Each is checked before it is copied: sections may all point at the same bytes.
    if taken.iter().map(|part| part.0.bytes.len() as u128).sum::<u128>() > memory::most_bytes(width)
    {
        return Err(super::too_many_words(width));
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for (part, _) in &taken {
        // An object file has no addresses yet, so its sections follow each other.
        let after = pieces.last().map_or(hints.base.unwrap_or(0), |last| last.end() as u64);
        let packed = after.checked_next_multiple_of(part.alignment.max(1)).unwrap_or(u64::MAX);
        let address = if is_linked { part.address } else { packed };
        pieces.push(Piece {
            address,
            bytes: part.bytes.into(),
            origin: format!("`{}`", part.name),
        });
    }
    let order = hints.byte_order().unwrap_or(order);
    let mut image = memory::image(&pieces, CONTAINER, Some(order), hints)?;

    let names = |parts: &[(&Part, bool)]| {
        parts.iter().map(|part| format!("`{}`", part.0.name)).collect::<Vec<_>>().join(", ")
    };
    image.notes.insert(0, format!("It holds {}.", names(&taken)));
    if !left.is_empty() {
        image.notes.push(format!("Left out: {}. `--section` chooses.", names(&left)));
    }
    if !is_linked && has_relocations {
        image
            .notes
            .push("The file is not linked, so addresses within its code are not filled in.".into());
    }
    Ok(image)
}

fn contents<Elf: FileHeader<Endian = Endianness>>(
    file: &[u8],
) -> std::result::Result<Contents<'_>, Box<dyn std::error::Error>> {
    let header = Elf::parse(file)?;
    let endian = header.endian()?;
    let (sections, all_segments) =
        (header.sections(endian, file)?, header.program_headers(endian, file)?);
    let segments = || all_segments.iter().filter(|segment| segment.p_type(endian) == elf::PT_LOAD);
    // Some linkers leave every load address zero, which then means nothing.
    let has_load_addresses =
        segments().any(|segment| segment.p_paddr(endian).into() != 0) || segments().count() == 1;
    let load_address = |segment: &Elf::ProgramHeader| -> u64 {
        if has_load_addresses { segment.p_paddr(endian) } else { segment.p_vaddr(endian) }.into()
    };

    let mut parts = Vec::new();
    for section in
        sections.iter().filter(|section| section.sh_flags(endian).contains(elf::SHF_ALLOC))
    {
        let offset: u64 = section.sh_offset(endian).into();
        let loaded = segments().find_map(|segment| {
            let (start, length) = segment.file_range(endian);
            let within = offset.checked_sub(start).filter(|within| *within < length)?;
            Some(load_address(segment).wrapping_add(within))
        });
        let name = sections.section_name(endian, section)?;
        parts.push(Part {
            name: name.escape_ascii().to_string(),
            is_for_loader: FOR_LOADER.contains(&section.sh_type(endian)) || name == b".interp",
            address: loaded.unwrap_or(section.sh_addr(endian).into()),
            bytes: section.data(endian, file)?,
            is_code: section.sh_flags(endian).contains(elf::SHF_EXECINSTR),
            alignment: section.sh_addralign(endian).into(),
        });
    }
    if parts.is_empty() {
        let headers =
            header.e_phoff(endian).into().saturating_add(size_of_val(all_segments) as u64);
        for (number, segment) in segments().enumerate() {
            // A first segment may start with the file's own headers, which are no part of the program.
            let skipped = if segment.file_range(endian).0 == 0 { headers } else { 0 };
            let bytes = segment.data(endian, file).map_err(|_| "a segment lies beyond its end")?;
            parts.push(Part {
                name: format!("segment{number}"),
                address: load_address(segment).wrapping_add(skipped),
                bytes: bytes.get(skipped as usize..).unwrap_or_default(),
                is_code: segment.p_flags(endian).contains(elf::PF_X),
                is_for_loader: false,
                alignment: 1,
            });
        }
    }
    parts.retain(|part| !part.bytes.is_empty());
    Ok(Contents {
        parts,
        order: if header.is_big_endian() { Format::Big } else { Format::Little },
        is_linked: header.e_type(endian) != elf::ET_REL,
        has_relocations: sections
            .iter()
            .any(|section| [elf::SHT_REL, elf::SHT_RELA].contains(&section.sh_type(endian))),
    })
}

/// For each part, whether it is code, or data so near that one image can hold them all.
fn near_the_code(parts: &[Part], is_linked: bool, width: usize) -> Vec<bool> {
    let code = || parts.iter().filter(|part| part.is_code);
    let (Some(mut start), Some(mut end)) =
        (code().map(|part| part.address).min(), code().map(Part::end).max())
    else {
        return vec![true; parts.len()];
    };
    let mut is_taken: Vec<bool> = parts.iter().map(|part| part.is_code).collect();
    // A linker puts these first unless told otherwise, where they would move the program's start.
    let first = parts.iter().filter(|part| !part.is_for_loader).map(|part| part.address).min();
    let mut nearest: Vec<usize> =
        (0..parts.len()).filter(|at| is_linked && Some(parts[*at].address) >= first).collect();
    nearest.sort_by_key(|at| parts[*at].address.abs_diff(start));
    for at in nearest {
        let (low, high) = (start.min(parts[at].address), end.max(parts[at].end()));
        if high - u128::from(memory::word_start(low, width)) <= memory::most_bytes(width) {
            (start, end, is_taken[at]) = (low, high, true);
        }
    }
    is_taken
}

fn named(parts: &[Part], names: &[String]) -> Result<Vec<bool>> {
    let known: Vec<&str> =
        parts.iter().map(|part| &*part.name).filter(|name| !name.is_empty()).collect();
    match names.iter().find(|name| !known.contains(&name.as_str())) {
        Some(name) => Err(unknown("section", name, &known)),
        None => Ok(parts.iter().map(|part| names.contains(&part.name)).collect()),
    }
}
