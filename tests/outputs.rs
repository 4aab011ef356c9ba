//! What the command line does with the paths that it is told to write.

#![cfg(target_os = "linux")]

mod common;

use common::shell::Shell;

/// With `c`, which is `in` compressed; and `so`, a link to standard output as `/dev/stdout` is.
fn shell() -> Shell {
    let shell = Shell::new();
    shell.ok("systole compress mtf in -o c && ln -s /proc/self/fd/1 so");
    shell
}

/// Every name, mode and checksum below the working directory.
const SNAPSHOT: &str =
    "find . -printf '%p %y %m %l\\n' | sort; find . -type f -exec cksum {} + | sort";

#[test]
fn a_descriptor_is_written_through_at_its_position() {
    let shell = shell();
    shell.ok("ln -s so again; ln -s /proc/self/fd fds");
    for path in ["so", "again", "fds/1", "/proc/thread-self/fd/1"] {
        shell.ok(&format!(
            "for i in 1 2; do systole decompress c -o {path}; done > out; cat in in | cmp - out"
        ));
        shell.ok(&format!(
            "cp in log; systole decompress c -o {path} -f >> log; cat in in | cmp - log"
        ));
    }
    shell.ok("cp in log; systole decompress c -o fds/5 5>> log; cat in in | cmp - log");
    shell.ok(
        "cp in log; exec 5>> log; systole decompress c -o /proc/$$/fd/5 -f; cat in in | cmp - log",
    );
    shell.ok("test -L so -a -L again");
    // Not one that the program itself has opened since.
    for number in 3..7 {
        shell.fails(&format!("systole decompress c -o fds/{number} {number}>&-"), 1, "is not open");
    }
}

#[test]
fn the_report_keeps_off_the_data() {
    let shell = shell();
    shell.ok("systole sim mtf in -o so 2> report | cmp - c && grep -q cycles report");
    shell.ok("systole sim mtf in -o /proc/self/fd/4 4>&1 2> /dev/null | cmp - c");
    shell.ok("systole sim mtf in -o same > same 2> report; cmp same c && grep -q cycles report");
    for path in ["so", "-"] {
        let wave = shell.ok(&format!("systole sim mtf:size=128 in --vcd {path}"));
        assert!(wave.starts_with("$timescale") && !wave.contains("bytes in"));
        let page = shell.ok(&format!("systole explore in --core mtf -o {path}"));
        assert!(page.contains("<svg") && !page.contains("bytes/cycle  state bits"));
        shell.fails(&format!("systole sim mtf in -o {path} --json"), 2, "`--json` needs");
    }
    shell.ok("systole sim mtf in -o /dev/null --vcd /dev/null --json > /dev/null");
}

#[test]
fn a_fifo_is_written_through_and_no_link_is_replaced() {
    let shell = shell();
    shell.ok("mkfifo pipe; ln -s pipe link; cat pipe > got & systole decompress c -o link; wait; cmp got in");
    shell.ok("ln -s later dangling; systole decompress c -o dangling; cmp later in");
    shell.ok("test -p pipe -a -L link -a -L dangling");
    shell.fails("ln -s loop loop; systole decompress c -o loop -f", 1, "loop");
    shell.fails("ln -s no/where lost; systole decompress c -o lost -f", 1, "cannot write lost");
    shell.fails("systole decompress c -o folder/", 1, "directory");
    shell.ok("test -L loop -a -L lost -a ! -e folder");
}

#[test]
fn no_output_is_an_input_or_another_output() {
    let shell = shell();
    shell.ok(
        "mkdir sub; ln -s in soft; ln in hard; ln -s v to_v; mkfifo pipe; echo 'ab cd' > sub/image",
    );
    shell.ok("systole rom sub/image -o r");
    let before = shell.ok(SNAPSHOT);
    for command in [
        "compress mtf in -o in",
        "compress mtf in -o soft",
        "compress mtf hard -o sub/../in",
        "compress mtf -o in < in",
        "compress mtf in >> in",
        "compress mtf in -o so >> in",
        "compress mtf pipe -o pipe",
        "decompress c -o c --salvage",
        "sim mtf in --vcd in",
        "sim mtf in -o v --vcd sub/../v",
        "sim mtf in -o v --vcd to_v",
        "sim mtf in -o - --vcd so",
        "explore in -o hard",
        "explore sub -o sub/image",
        "rom r --restore -o r/rom.json",
        "rom r --restore -o r/rom_core_memory0.hex",
        "rom r/tb/rom_expected.hex -o r",
    ] {
        shell.fails(&format!("systole {command} -f"), 2, "a file of its own");
        assert_eq!(shell.ok(SNAPSHOT), before, "{command}");
    }
}

#[test]
fn a_private_input_gives_a_private_output() {
    let shell = shell();
    let modes = |script: &str, files: &str| {
        shell.ok(&format!("umask 022; {script} > /dev/null; stat -c %a {files} | sort -u"))
    };
    shell.ok("chmod 600 in c; echo 'ab cd' > image; chmod 640 image");
    assert_eq!(modes("systole compress gzip in -o a", "a"), "600\n");
    assert_eq!(modes("systole decompress -o b < c", "b"), "600\n");
    assert_eq!(modes("systole sim mtf in -o d --vcd e", "d e"), "600\n");
    assert_eq!(modes("echo old > f; systole compress gzip in -o f -f", "f"), "600\n");
    assert_eq!(modes("chmod 644 a; systole compress gzip in -o a", "a"), "600\n");
    assert_eq!(modes("systole rom image -o r", "$(find r -type f)"), "640\n");
    assert_eq!(modes("systole rom r --restore -o g", "g"), "640\n");
    assert_eq!(modes("cat in | systole compress gzip -o h", "h"), "644\n");
    assert_eq!(modes("chmod 444 in; systole compress gzip in -o i", "i"), "644\n");
    assert_eq!(modes("chmod 600 i; systole compress zlib in -o i -f", "i"), "600\n");
}

#[test]
fn a_folder_loses_its_own_stale_files_and_no_others() {
    let shell = shell();
    let generate =
        |core: &str, folder: &str| format!("systole generate {core} --name top -f -o {folder}");
    shell.ok(&format!(
        "{}; {}",
        generate("mtf:size=4", "g"),
        generate("mtf:size=4,arch=tree", "fresh")
    ));
    for folder in ["g", "fresh"] {
        shell.ok(&format!("systole generate lz77:window=2 --name top_other -o {folder}"));
        shell.ok(&format!("cp g/top_chain.v {folder}/top_mine.v; echo mine > {folder}/tb/notes"));
    }
    shell.ok(&generate("mtf:size=4,arch=tree", "g"));
    shell.ok("diff -r g fresh && rm g/top_mine.v && iverilog -t null g/*.v");

    shell.ok(&generate("mtf:size=4", "e"));
    shell.ok("echo // mine >> e/top_chain.v");
    shell.ok(&format!(
        "{} 2>&1 | grep 'top_chain.v.*edited'",
        generate("mtf:size=4,arch=tree --bare", "e")
    ));
    shell.ok("grep -q mine e/top_chain.v && test ! -e e/tb -a ! -e e/top.md");

    shell.ok(
        "seq 1000 1200 > image; systole rom image --scheme bitwise -o r; ls r/rom_core_memory2.hex",
    );
    shell
        .ok("for to in r s; do systole rom image --scheme dictionary -o $to -f; done; diff -r r s");
}

#[test]
fn a_listing_cannot_lead_out_of_its_folder() {
    let shell = shell();
    shell.ok("systole generate lz77:window=2 --name top --bare -o g; cp g/top.v victim");
    shell.ok("sed -i 's|\"top.v\"|\"../victim\"|' g/.top.systole");
    shell.ok("systole generate lz77:window=3 --name top --bare -o g -f; test -f victim");
}

#[test]
fn a_folder_that_cannot_be_written_whole_is_not_changed() {
    let shell = shell();
    shell.ok(
        "mkdir a b; echo mine > a/tb; : > a/top.md; systole generate mtf:size=4 --name top -o b",
    );
    shell.ok("rm b/top.sdc; mkdir b/top.sdc; cp -r b d; rmdir d/top.sdc; ln -s top.v d/top.sdc");
    shell.ok("cp -r b full; rmdir full/top.sdc; ln -s /dev/full full/top.sdc");
    let before = shell.ok(SNAPSHOT);
    for (folder, status, cause) in [
        ("a", 1, "a/tb"),
        ("b -f", 1, "b/top.sdc"),
        ("d -f", 2, "a file of its own"),
        ("full -f", 1, "No space"),
        ("in/below", 1, "in"),
        ("-", 2, "folder"),
    ] {
        shell.fails(
            &format!("systole generate mtf:size=4,arch=tree --name top -o {folder}"),
            status,
            cause,
        );
        assert_eq!(shell.ok(SNAPSHOT), before, "{folder}");
    }
}

#[test]
fn an_interrupt_while_a_folder_waits_for_a_fifo_changes_nothing() {
    let shell = shell();
    shell.ok("mkdir g; mkfifo g/top.md");
    let before = shell.ok(SNAPSHOT);
    shell.ok("\"$SYSTOLE\" generate mtf:size=4 --name top -o g &
        for i in $(seq 1200); do test -d g/project && break; sleep 0.1; done; kill $!; ! wait $!");
    assert_eq!(shell.ok(SNAPSHOT), before);
}
