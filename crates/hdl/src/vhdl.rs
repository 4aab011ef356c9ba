//! A module's name in VHDL.

/// The reserved words of VHDL-2019, which include all earlier ones, and then the names that a
/// component's package relies on.
const TAKEN: &str = "abs access after alias all and architecture array assert assume \
    assume_guarantee attribute begin block body buffer bus case component configuration constant \
    context cover default disconnect downto else elsif end entity exit fairness file for force \
    function generate generic group guarded if impure in inertial inherit inout is label library \
    linkage literal loop map mod nand new next nor not null of on open or others out package \
    parameter port postponed private procedure process property protected pure range record \
    register reject release rem report restrict restrict_guarantee return rol ror select sequence \
    severity shared signal sla sll sra srl strong subtype then to transport type unaffected units \
    until use variable view vmode vpkg vprop vunit wait when while with xnor xor \
    ieee std std_logic std_logic_vector work";

/// `name`, which is a legal module's; as an extended identifier if VHDL has another use for it.
pub fn identifier(name: &str) -> String {
    if TAKEN.split(' ').any(|word| word.eq_ignore_ascii_case(name)) {
        format!("\\{name}\\")
    } else {
        name.into()
    }
}
