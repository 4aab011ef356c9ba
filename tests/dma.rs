//! Cores with DMA, between the models of a memory and a processor.

mod common;

use common::{Random, compress, core, in_parallel};
use systole::dma_model::{Job, System, Workload};
use systole::{Core, Direction, Engine, catalogue};

const TEXT: &[u8] = include_bytes!("../docs/format.md");
const SLOTS: usize = 16;

fn text(length: usize) -> Vec<u8> {
    TEXT.iter().cycle().take(length).copied().collect()
}

fn system(core: &Core, direction: Direction, seed: Option<u64>) -> System {
    System::new(&core.dma(direction).unwrap(), Engine::Native, seed).unwrap()
}

/// What the software makes of an input; `None` if it refuses it.
fn software(core: &Core, direction: Direction, input: &[u8]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    let result = match direction {
        Direction::Encode => core.compress(input, &mut output).map(drop),
        Direction::Decode => core.decompress(input, &mut output).map(drop),
    };
    result.ok().map(|()| output)
}

/// A job, and what may become of it.
struct Trial {
    job: Job,
    output: Option<Vec<u8>>,
    is_aborted: bool,
}

/// Adds `bytes` to the memory after a random gap, and returns their address.
fn place(memory: &mut Vec<u8>, bytes: &[u8], random: &mut Random) -> usize {
    let gap = 1 + random.below(70);
    memory.extend(random.bytes(gap, 256));
    memory.extend(bytes);
    memory.len() - bytes.len()
}

fn trial(core: &Core, direction: Direction, memory: &mut Vec<u8>, random: &mut Random) -> Trial {
    let longest = *random.pick(&[3, 40, 300, 3000]);
    let length = random.below(longest);
    let mut input = if random.below(2) == 0 { text(length) } else { random.bytes(length, 256) };
    if direction == Direction::Decode {
        input = software(core, Direction::Encode, &input).unwrap_or(input);
        if random.below(6) == 0 {
            input.truncate(random.below(input.len() + 1));
        }
    }
    let output = software(core, direction, &input);
    let needed = output.as_ref().map_or(length, Vec::len);
    let capacity = match random.below(8) {
        0 => random.below(needed + 1),
        1 => needed.saturating_sub(1),
        2 | 3 => needed,
        _ => needed + random.below(50),
    };
    let (source, old) = (place(memory, &input, random), random.bytes(capacity, 256));
    let destination = place(memory, &old, random);
    let job = Job { source, length: input.len(), destination, capacity };
    Trial { job, output, is_aborted: random.below(8) == 0 }
}

/// Runs a queue of random jobs, of which some fail in each way, and returns their statuses.
fn run_mix(
    core: &Core,
    direction: Direction,
    system: &mut System,
    first: usize,
    random: &mut Random,
) -> Vec<&'static str> {
    let (mut image, count) = (Vec::new(), 1 + random.below(SLOTS));
    let trials: Vec<Trial> =
        (0..count).map(|_| trial(core, direction, &mut image, random)).collect();
    image.resize(image.len().next_multiple_of(32), 0);
    let faulty = random.below(2 * image.len());
    system.memory.bytes.clone_from(&image);
    system.memory.faulty = faulty..faulty + 1;
    system.memory.latency = *random.pick(&[1, 5, 30, 200]);
    system.memory.most_bursts = *random.pick(&[1, 2, 99]);

    trials.iter().for_each(|trial| system.submit(trial.job).unwrap());
    let mut statuses = Vec::new();
    for (at, Trial { job, output, is_aborted }) in trials.iter().enumerate() {
        // Each abort comes while the job before is the oldest, or its own is.
        for (ahead, trial) in trials.iter().enumerate().skip(at).take(2) {
            if trial.is_aborted && random.below(2) == 0 {
                (0..random.below(300)).for_each(|_| system.step().unwrap());
                system.abort(first + ahead).unwrap();
            }
        }
        let about = format!("the {direction} of {core}, job {at}: {job:?}");
        let (status, written) = system.collect().unwrap_or_else(|error| panic!("{about}: {error}"));
        let is_near = |start: usize, bytes: usize| {
            bytes > 0 && (start / 32..=(start + bytes - 1) / 32).contains(&(faulty / 32))
        };
        let may_fail = is_near(job.source, job.length) || is_near(job.destination, job.capacity);
        let is_possible = match (status, output) {
            ("DONE", Some(output)) => written == output.len(),
            ("DESTINATION_FULL", _) => {
                written == job.capacity
                    && output.as_ref().is_none_or(|output| output.len() > written)
            }
            ("BAD_DATA", None) => true,
            ("BUS_ERROR", _) => may_fail,
            ("ABORTED", _) => *is_aborted,
            _ => false,
        };
        let about = format!("{about} ends as {status}, {written}");
        assert!(is_possible && written <= job.capacity, "{about}");
        let range = job.destination..job.destination + written;
        let found = &system.memory.bytes[range.clone()];
        if let Some(output) = output.as_ref().filter(|_| status != "BUS_ERROR") {
            assert!(*found == output[..written], "{about}, with wrong bytes");
            assert!(!range.contains(&faulty), "{about}, though a write has failed");
        }
        image[range].copy_from_slice(found);
        statuses.push(status);
    }
    assert!(system.memory.is_idle(), "the {direction} of {core} has left a burst open");
    assert!(system.memory.bytes == image, "the {direction} of {core} has written other bytes");
    statuses
}

#[test]
fn jobs_that_fail_in_any_way_harm_no_other_job_and_no_other_byte() {
    let rounds = std::env::var("SYSTOLE_CASES").map_or(10, |cases| cases.parse().unwrap());
    let cores = [
        "mtf:size=200,coder=none",
        "gzip:lanes=8,effort=small",
        "zlib:effort=small,idle=1,bus=256",
        "lz4:lanes=16,effort=small,bus=32",
        "ccsds121:bits=16,bus=64",
    ];
    let halves =
        cores.iter().flat_map(|text| [(text, Direction::Encode), (text, Direction::Decode)]);
    let seen = std::sync::Mutex::new(std::collections::BTreeSet::new());
    in_parallel(halves.zip(1..).collect(), |((text, direction), seed)| {
        let (core, mut random) = (core(text), Random::of_case(seed));
        for stalls in [None, Some(seed)] {
            let (mut system, mut jobs) = (system(&core, direction, stalls), 0);
            for _ in 0..rounds / 2 {
                let statuses = run_mix(&core, direction, &mut system, jobs, &mut random);
                jobs += statuses.len();
                seen.lock().unwrap().extend(statuses);
            }
        }
    });
    assert_eq!(seen.into_inner().unwrap().len(), 5);
}

#[test]
fn every_lane_of_source_and_destination_takes_every_short_length() {
    in_parallel(vec![4, 8, 16, 32], |word| {
        let core =
            core(&format!("snappy:frame=raw,effort=small,window=256,lanes=4,bus={}", 8 * word));
        let mut system = system(&core, Direction::Decode, None);
        for length in 0..=2 * word + 1 {
            let (plain, mut jobs) = (Random(7).bytes(length, 256), Vec::new());
            let (coded, mut image) = (compress(&core, &plain), vec![0xff; 512 * word]);
            let mut expected = image.clone();
            for lane in 0..word {
                let (source, destination) = (513 * lane, 512 * lane + 256 + (lane + length) % word);
                image[source..][..coded.len()].copy_from_slice(&coded);
                expected[source..][..coded.len()].copy_from_slice(&coded);
                expected[destination..][..length].copy_from_slice(&plain);
                jobs.push(Job { source, length: coded.len(), destination, capacity: length });
            }
            Workload { jobs, before: image, after: expected }.run(&mut system).unwrap();
        }
    });
}

#[test]
fn every_sample_of_every_stream_core_runs_its_jobs() {
    let samples =
        catalogue().iter().filter(|info| info.name != "leon2").flat_map(|info| info.samples);
    in_parallel(samples.collect(), |sample| {
        let core = core(sample);
        let plain: Vec<Vec<u8>> = [0, 512, 64].map(|length| Random(3).bytes(length, 2)).into();
        let coded: Vec<Vec<u8>> = plain.iter().map(|bytes| compress(&core, bytes)).collect();
        for (direction, workload) in [
            (Direction::Encode, Workload::new(&plain, &coded)),
            (Direction::Decode, Workload::new(&coded, &plain)),
        ] {
            let result = workload.run(&mut system(&core, direction, Some(1)));
            result.unwrap_or_else(|error| panic!("the {direction} of {core}: {error}"));
        }
    });
}

/// A decoder's system with `input` at address 1, and a destination after it.
fn decoding(text: &str, input: &[u8], length: usize, capacity: usize) -> (System, Job) {
    let mut system = system(&core(text), Direction::Decode, None);
    let destination = input.len() + 1;
    system.memory.bytes = [&[0], input].concat();
    system.memory.bytes.resize(1 << 20, 0xff);
    (system, Job { source: 1, length, destination, capacity })
}

#[test]
fn a_stream_that_ends_early_is_not_read_further() {
    let coded = compress(&core("gzip"), &text(2000));
    let (mut system, job) = decoding("gzip:end=stream", &coded, u32::MAX as usize, 4000);
    let job = Job { destination: 1 << 19, ..job };
    assert_eq!(system.run(&[job, job]).unwrap(), [("DONE", 2000); 2]);
    assert!(system.memory.bytes_read < 2 * (coded.len() + 4000), "{}", system.memory.bytes_read);
    assert!(system.memory.is_idle());
    assert!(system.memory.bytes[job.destination..][..2000] == text(2000));
}

#[test]
fn a_huge_output_stops_at_once_when_it_is_aborted_or_fills_its_destination() {
    let coded = compress(&core("gzip"), &vec![0; 1 << 22]);
    let (mut system, job) = decoding("gzip", &coded, coded.len(), 1000);
    assert_eq!(system.run(&[job]).unwrap(), [("DESTINATION_FULL", 1000)]);
    assert!(system.cycle() < 2500, "{}", system.cycle());

    system.submit(Job { capacity: 1 << 19, ..job }).unwrap();
    (0..3000).for_each(|_| system.step().unwrap());
    let start = system.cycle();
    system.abort(1).unwrap();
    let (status, written) = system.collect().unwrap();
    assert!(status == "ABORTED" && written > 1000 && system.cycle() - start < 200);
}

#[test]
fn a_reset_at_any_time_leaves_no_trace() {
    let core = core("lz77:window=8");
    let plain = [text(300), text(41), text(0)];
    let workload = Workload::new(&plain, &plain.each_ref().map(|bytes| compress(&core, bytes)));
    let mut system = system(&core, Direction::Encode, Some(4));
    for cycles in (0..600).step_by(13) {
        system.memory.bytes.clone_from(&workload.before);
        workload.jobs.iter().for_each(|job| system.submit(*job).unwrap());
        (0..cycles).for_each(|_| system.step().unwrap());
        system.reset().unwrap();
        workload.run(&mut system).unwrap();
    }
}

#[test]
fn eight_lanes_of_gzip_keep_nine_tenths_of_their_rate_on_a_slow_memory() {
    let core = core("gzip:lanes=8");
    let cases = [
        (vec![text(65_536)], 99),
        (vec![Random(1).bytes(65_536, 256)], 1),
        (vec![text(1500); 48], 99),
    ];
    in_parallel(cases.into(), |(plain, most_bursts)| {
        let coded: Vec<Vec<u8>> = plain.iter().map(|bytes| compress(&core, bytes)).collect();
        let stream = common::simulator(&core, Direction::Encode).push(&plain).unwrap().1.cycles;
        let mut system = system(&core, Direction::Encode, None);
        (system.memory.latency, system.memory.most_bursts) = (30, most_bursts);
        let cycles = Workload::new(&plain, &coded).run(&mut system).unwrap().cycles;
        assert!(9 * cycles <= 10 * stream, "{cycles} cycles with DMA, and {stream} without");
    });
}
