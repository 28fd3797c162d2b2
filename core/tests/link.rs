//! The wire format, and a device that is fed anything.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shoalwatch_core::link::{Command, Damage, Device, Fault, Frame, Kind, List, Receiver, Report};
use shoalwatch_core::monitor::{BedNode, Event, Lattice, Ping, Setup, Sounding, SwathError, TileId};

fn setup() -> Setup {
    Setup { lattice: Lattice::new(10.0), threshold: 0.25, limit: Some(19.5), allowed_offset: 0.5 }
}

fn encode<T: serde::Serialize>(values: impl IntoIterator<Item = T>) -> Vec<u8> {
    values.into_iter().fold(Vec::new(), |bytes, value| postcard::to_extend(&value, bytes).unwrap())
}

fn wire(kind: Kind, sequence: u16, payload: &[u8]) -> Vec<u8> {
    Frame { kind, session: 7, sequence, payload }.encode(&mut [0; Frame::LONGEST]).unwrap().to_vec()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

struct Bench(Device<2>, u16);

impl Bench {
    fn new() -> Self {
        let mut bench = Self(Device::new(), 0);
        bench.frame(Kind::Open, &[]);
        bench
    }

    /// With one flat tile, 20 m deep.
    fn watching() -> Self {
        let (mut bench, nodes) =
            (Self::new(), encode([BedNode { expected: 0, last: 0, sigma: 50, last_sigma: 50 }; 144]));
        let load = Command::Load {
            slot: 0,
            id: TileId([0, 0]),
            depth: 20.0,
            moving: false,
            nodes: List::new(&nodes),
        };
        assert_eq!(bench.ask(&encode([Command::Begin(setup()), load])), encode([Report::Ready { slots: 2 }]));
        bench
    }

    fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        bytes.iter().flat_map(|&byte| self.0.receive(byte).to_vec()).collect()
    }

    fn frame(&mut self, kind: Kind, payload: &[u8]) -> (Kind, Vec<u8>) {
        self.1 += 1;
        let (answer, mut receiver) = (self.feed(&wire(kind, self.1, payload)), Receiver::new());
        answer
            .iter()
            .find_map(|&byte| receiver.push(byte)?.ok().map(|frame| (frame.kind, frame.payload.to_vec())))
            .unwrap()
    }

    fn ask(&mut self, message: &[u8]) -> Vec<u8> {
        message.chunks(Frame::PAYLOAD).for_each(|part| drop(self.frame(Kind::Part, part)));
        let (mut kind, mut answer) = self.frame(Kind::Last, &[]);
        while kind == Kind::More {
            let next = self.frame(Kind::Pull, &[]);
            kind = next.0;
            answer.extend(next.1);
        }
        answer
    }
}

/// These are the example of docs/link.md, worked out from that page with zlib's CRC.
#[test]
fn golden_frames() {
    let mut bench = Bench(Device::new(), 0);
    let sounding = Command::Sounding(Sounding { time: 1000, position: [150, -1], depth: 20.0 });
    for (question, bytes, answer) in [
        (wire(Kind::Open, 1, &[]), "00030801020701010201050ede96ad00", "0005080105070101020105a9f1aeff00"),
        (
            wire(Kind::Last, 2, &encode([Command::Begin(setup())])),
            "00051a010207010102020105b79286020104803e0101039c410101063f616c359f00",
            "00050a01050701010202010602b9e61d0800",
        ),
        (
            wire(Kind::Last, 3, &encode([sounding, Command::GetStatus])),
            "000513010207010102030704d00fac02010108a0410675b74fdd00",
            "00050e010507010102030203020101010505d0a49500",
        ),
    ] {
        assert_eq!((hex(&question), hex(&bench.feed(&question))), (bytes.into(), answer.into()));
    }
}

#[test]
fn golden_commands_and_alarm() {
    let nodes = encode([BedNode { expected: -1, last: 2, sigma: 300, last_sigma: 5 }]);
    let commands = [
        Command::Load { slot: 1, id: TileId([-1, 2]), depth: 2.0, moving: true, nodes: List::new(&nodes) },
        Command::PutSums { slot: 1, sums: List::new(&[]) },
        Command::GetSums(3),
        Command::Pause,
        Command::GetState,
        Command::PutState,
    ];
    assert_eq!(
        hex(&encode(commands)),
        concat!("010101040000004001050104ac0205", "020100", "0303", "05", "07", "08")
    );

    let mut bench = Bench::new();
    let shoal =
        (0..3).map(|ping| Command::Sounding(Sounding { time: 0, position: [1000 * ping, 0], depth: 19.0 }));
    let answer =
        bench.ask(&encode([Command::Begin(setup())].into_iter().chain(shoal).chain([Command::Pause])));
    let (ready, limit, extent) = ("0002", "01000200a01f0000009841000000003f", "00a01f000000d00f00d00f0000");
    assert_eq!(hex(&answer), [ready, limit, extent, "010200000000009841"].concat());
}

#[test]
fn a_shoal_across_two_limits_is_one_and_each_sounding_is_held_to_its_own() {
    assert_eq!(hex(&encode([Command::Limit(Some(2.0)), Command::Limit(None)])), "0b01000000400b00");
    let ping = |at: i32, depth| Command::Sounding(Sounding { time: 0, position: [300 * at, 0], depth });
    let mut bench = Bench::watching();
    bench.ask(&encode([Command::Limit(Some(20.25)), ping(0, 19.75), ping(1, 19.75), ping(2, 19.75)]));
    bench.ask(&encode([Command::Limit(Some(21.0)), ping(3, 20.0), ping(4, 20.0), ping(5, 20.0)]));
    let answer = bench.ask(&encode([Command::Limit(None), ping(6, 20.0), Command::Pause]));
    let (Report::Event(Event::Shoal(shoal)), []) = postcard::take_from_bytes(&answer).unwrap() else {
        panic!()
    };
    assert_eq!((shoal.least.depth, shoal.rise, shoal.extent.length().round()), (19.75, 1.0, 15.0));
}

#[test]
fn dredgings_are_two_masks() {
    let dredgings = shoalwatch_core::monitor::Dredgings { possible: 1 << 8, proven: 0b10100 };
    assert_eq!(hex(&encode([Command::Dredgings(dredgings)])), "0c800214");
}

#[test]
fn golden_swath() {
    let ping = Ping { time: 1, nadir: [2, -2], starboard: [0.0, 1.0], height: 2.0 };
    let steps = encode([[0, -1, 20_000], [1, 50, -3]]);
    let commands = [Command::Ping(ping), Command::Beams(List::new(&steps)), Command::GetSwathErrors];
    assert_eq!(
        hex(&encode(commands)),
        concat!("0d020403000000000000803f00000040", "0e080001c0b802026405", "0f")
    );
    assert_eq!(hex(&encode([Command::GetSwathState, Command::PutSwathState])), "1011");
    assert_eq!(hex(&Bench::watching().ask(&encode(commands))), "080000");
    assert_eq!(Bench::watching().ask(&encode(&commands[1..])), encode([Report::Fault(Fault::NotBegun)]));

    let at = Sounding { time: 1, position: [2, -2], depth: 9.0 };
    let event = Event::Swath { at, error: SwathError::Refraction, size: 0.5, rise: 2.0 };
    let bytes = [vec![1, 3, 2, 4, 3], singles(&[9.0]), vec![1], singles(&[0.5, 2.0])];
    assert_eq!(encode([Report::Event(event)]), bytes.concat());
}

fn singles(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn list(bytes: Vec<u8>) -> Vec<u8> {
    let length = bytes.len();
    [if length < 128 { vec![length as u8] } else { vec![length as u8 | 128, (length >> 7) as u8] }, bytes]
        .concat()
}

#[test]
fn golden_sums_offset_and_faults() {
    let sounding = encode([Command::Sounding(Sounding { time: 0, position: [0, 0], depth: 19.75 })]);
    let put = [vec![2, 0], list([vec![0, 1], singles(&[0.75, 0.0])].concat())].concat();
    let answer = Bench::watching().ask(&[put, sounding, vec![3, 0]].concat());
    assert_eq!(answer, [vec![2, 0, 2], singles(&[0.5, 0.125])].concat());

    let offset = Event::Offset { at: Sounding { time: 1, position: [2, -2], depth: 9.0 }, rise: 0.5 };
    assert_eq!(encode([Report::Event(offset)]), [vec![1, 1, 2, 4, 3], singles(&[9.0, 0.5])].concat());
    let faults = [Fault::Unreadable, Fault::TooLong, Fault::NotBegun, Fault::NoSuchPlace];
    assert_eq!(hex(&encode(faults.map(Report::Fault))), "0700070107020703");
}

/// The bytes are spelt out, since they hold types of `deformation` that must keep their layout too.
///
/// Four yearly surveys read 20 m and the new one 12 m, each node with a variance of 1.
#[test]
fn golden_tests_of_a_node_and_a_line() {
    let years = || (0..4u8).map(f32::from);
    let strict = |parameters: u8| [vec![parameters, 1], doubles(&[10.0; 3])].concat();
    let measured = [singles(&[20.0]), vec![4], singles(&[8.0, 0.0, 0.999])].concat();
    let history = years().flat_map(|year| singles(&[year, 20.0, 1.0])).collect();
    let node = [vec![9], strict(1), list(history), doubles(&[4.0, 5.0]), measured.clone()];

    // Three nodes, 1 m apart.
    let normal = doubles(&[&[3.0, 60.0, 0.0, 2.0, 0.0][..], &[0.0; 9], &[1200.0]].concat());
    let history = years().flat_map(|year| [doubles(&[year.into()]), vec![3, 0, 15], normal.clone()].concat());
    let nodes = [-1.0, 0.0, 1.0].map(|along| [singles(&[along]), measured.clone()].concat()).concat();
    let line = [
        vec![10],
        strict(3),
        list(history.collect()),
        doubles(&[4.0, 5.0]),
        list(nodes),
        vec![0],
        doubles(&[0.0; 7]),
    ];

    for (message, variance) in [(node.concat(), 1.0f32), (line.concat(), 1.0 / 3.0)] {
        let answer = Bench::new().ask(&message);
        // The level of survey 4 is an outlier; then the verdict.
        assert_eq!((answer.len(), &answer[..4], &answer[16..18]), (42, &[5, 1, 4, 1][..], &[6, 1][..]));
        let sigma = |share: f32| (share * variance).sqrt();
        let expected = [
            -8.0,
            sigma(1.25),
            64.0 / (1.25 * variance) / 10.0,
            12.0,
            sigma(1.0),
            0.0,
            0.0,
            20.0,
            sigma(0.25),
        ];
        for (bytes, expected) in [&answer[4..16], &answer[18..]].concat().chunks(4).zip(expected) {
            let value = f32::from_le_bytes(bytes.try_into().unwrap());
            assert!((value - expected).abs() < 1e-3, "{value}, not {expected}");
        }
    }
}

#[test]
fn a_repeated_frame_is_answered_again_but_not_obeyed_again() {
    let mut bench = Bench::watching();
    let sounding = Command::Sounding(Sounding { time: 0, position: [100, 100], depth: 20.0 });
    let question = wire(Kind::Last, bench.1 + 1, &encode([sounding, Command::GetStatus]));
    let answer = bench.feed(&question);
    assert_eq!(bench.feed(&question), answer);
    assert_eq!(Bench(Device::new(), 5).frame(Kind::Last, &[]).0, Kind::Lost);
    assert_eq!(bench.feed(&wire(Kind::Last, 1, &encode([sounding]))), []);
}

#[test]
fn wrong_messages_are_faults() {
    let sounding = Command::Sounding(Sounding { time: 0, position: [0, 0], depth: 20.0 });
    for (message, fault) in [
        (vec![99], Fault::Unreadable),
        (encode([sounding]), Fault::NotBegun),
        (encode([Command::Limit(None)]), Fault::NotBegun),
        (encode([Command::GetSums(2)]), Fault::NoSuchPlace),
        (vec![5; Command::LONGEST_MESSAGE + 1], Fault::TooLong),
        (encode([Command::GetStatus; 2000]), Fault::TooLong),
    ] {
        assert_eq!(Bench::new().ask(&message), encode([Report::Fault(fault)]));
    }
}

fn soundings() -> impl Strategy<Value = Vec<Command<'static>>> {
    let tame = (0..3000i64, [0..7000i32, 0..700], 17.0f32..20.5);
    let wild = (any::<i64>(), any::<[i32; 2]>(), -1e30f32..1e30);
    let sounding = prop_oneof![30 => tame, 1 => wild].prop_map(|(time, position, depth)| Sounding {
        time,
        position,
        depth,
    });
    prop::collection::vec(sounding.prop_map(Command::Sounding), 0..300)
}

/// A message for each ping: to the east over the tile, with blocks and spikes everywhere; or anything at all.
fn swaths() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let tame = (0..20_000i32, prop::collection::vec((1..6usize, prop_oneof![Just(0), 0..3000i32]), 0..60));
    let wild = (any::<(i64, [i32; 2], [f32; 2], f32)>(), any::<Vec<[i32; 3]>>());
    let pings = prop::collection::vec((tame, prop::option::weighted(0.03, wild)), 0..60);
    pings.prop_map(|pings| {
        type Runs = Vec<(usize, i32)>;
        let message = |(((time, runs), wild), at): (((i32, Runs), Option<_>), i32)| {
            let mut ping =
                Ping { time: time.into(), nadir: [40 * at, 3500], starboard: [0.0, 1.0], height: 12.0 };
            let rises = Vec::from_iter(runs.into_iter().flat_map(|(beams, rise)| vec![rise; beams]));
            let mut steps = vec![[0, -3400, 20_000]];
            steps.extend([&[0], &rises[..]].concat().windows(2).map(|pair| [0, 35, pair[0] - pair[1]]));
            if let Some(((time, nadir, starboard, height), any)) = wild {
                (ping, steps) = (Ping { time, nadir, starboard, height }, any);
            }
            encode([Command::Ping(ping), Command::Beams(List::new(&encode(steps)))])
        };
        pings.into_iter().zip(0..).map(message).collect()
    })
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(2009), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_frame_is_found_after_any_bytes(noise in any::<Vec<u8>>(), payload in prop::collection::vec(any::<u8>(), 0..=Frame::PAYLOAD)) {
        let (mut receiver, mut last) = (Receiver::new(), None);
        for byte in [noise.repeat(5), wire(Kind::Part, 9, &payload)].concat() {
            last = receiver.push(byte).map(|frame| frame.map(|frame| frame.payload.to_vec()));
        }
        prop_assert_eq!(last, Some(Ok(payload)));
    }

    #[test]
    fn a_changed_byte_is_always_noticed(payload in any::<Vec<u8>>(), place in any::<prop::sample::Index>(), change in 1..=255u8) {
        let (mut bytes, mut receiver) = (wire(Kind::Part, 9, &payload), Receiver::new());
        let place = 1 + place.index(bytes.len() - 2);
        bytes[place] ^= change;
        for byte in bytes {
            prop_assert!(matches!(receiver.push(byte), None | Some(Err(Damage::Corrupt))));
        }
    }

    #[test]
    fn a_device_outlives_any_bytes_and_any_message(noise in any::<Vec<u8>>(), command in 0..18u8, rest in any::<Vec<u8>>()) {
        let mut bench = Bench::watching();
        bench.feed(&noise);
        bench.ask(&[&[command], &rest[..]].concat());
        prop_assert_eq!(bench.ask(&encode([Command::Begin(setup())])), encode([Report::Ready { slots: 2 }]));
    }

    #[test]
    fn a_swaths_state_always_fits_and_carries_on_exactly(pings in swaths()) {
        let (mut first, mut second) = (Bench::watching(), Bench::watching());
        let (before, after) = pings.split_at(pings.len() / 2);
        before.iter().for_each(|ping| drop(first.ask(ping)));
        for [get, put] in [[Command::GetState, Command::PutState], [Command::GetSwathState, Command::PutSwathState]] {
            let state = first.ask(&encode([get]));
            prop_assert_eq!(&state[..1], encode([Report::State]));
            prop_assert_eq!(second.ask(&[&encode([put]), &state[1..]].concat()), []);
        }
        for message in after.iter().chain([&encode([Command::Pause, Command::GetSwathErrors])]) {
            let answer = first.ask(message);
            prop_assert_ne!(&answer, &encode([Report::Fault(Fault::TooLong)]));
            prop_assert_eq!(answer, second.ask(message));
        }
    }

    #[test]
    fn a_state_always_fits_and_carries_on_exactly(before in soundings(), after in soundings()) {
        let (mut first, mut second) = (Bench::watching(), Bench::watching());
        before.chunks(Command::MOST_SOUNDINGS).for_each(|some| drop(first.ask(&encode(some))));
        let state = first.ask(&encode([Command::GetState]));
        prop_assert_eq!(&state[..1], encode([Report::State]));
        prop_assert_eq!(second.ask(&[&encode([Command::PutState]), &state[1..]].concat()), []);
        for some in after.chunks(Command::MOST_SOUNDINGS).chain([&[Command::Pause, Command::GetStatus][..]]) {
            let answer = first.ask(&encode(some));
            prop_assert_ne!(&answer, &encode([Report::Fault(Fault::TooLong)]));
            prop_assert_eq!(answer, second.ask(&encode(some)));
        }
    }
}
