//! Version 2 for the second reader, from the pages in `formats` alone: it expands a payload to the
//! arrays of version 1.

/// A payload of version 1, and what that version cannot hold.
#[derive(Default)]
pub struct Expanded {
    pub payload: Vec<u8>,
    /// Whether the payload is a `.fbt` of version 4 instead.
    pub is_map: bool,
    pub nearest: bool,
    /// For each patch: its picture's origin and span, and its feature-based texture.
    pub exact: Vec<Option<([f32; 4], Expanded)>>,
}

const MAIN: usize = 0;
const CELLS: usize = 1;
const LISTS: usize = 2;
const HEIGHTS: usize = 3;
const POINTS: usize = 4;

struct Streams(Vec<std::vec::IntoIter<u8>>);

fn number(bytes: &mut impl Iterator<Item = u8>) -> usize {
    let byte = usize::from(bytes.next().unwrap());
    if byte < 128 { byte } else { byte - 128 + 128 * number(bytes) }
}

impl Streams {
    fn number(&mut self, stream: usize) -> usize {
        number(&mut self.0[stream])
    }

    fn main<const N: usize>(&mut self) -> [usize; N] {
        [(); N].map(|()| self.number(MAIN))
    }

    fn signed(&mut self, stream: usize) -> i64 {
        let n = self.number(stream) as i64;
        if n % 2 == 0 { n / 2 } else { -(n + 1) / 2 }
    }

    fn bytes(&mut self, stream: usize, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.0[stream].next().unwrap()).collect()
    }

    fn bitmap(&mut self, width: usize, height: usize) -> Vec<[u8; 4]> {
        let mut texels: Vec<[u8; 4]> = Vec::new();
        for (x, y) in (0..width * height).map(|i| (i % width, i / width)) {
            let [r, g, b, a] = [5, 6, 7, 8].map(|plane| i32::from(self.0[plane].next().unwrap()));
            let earlier = |dx: usize, dy: usize, c: usize| {
                if x < dx || y < dy { 0 } else { i32::from(texels[(y - dy) * width + x - dx][c]) }
            };
            let miss = [r + g, g, b + g, a];
            texels.push(
                [0, 1, 2, 3].map(|c| {
                    (miss[c] + earlier(1, 0, c) + earlier(0, 1, c) - earlier(1, 1, c)) as u8
                }),
            );
        }
        texels
    }
}

impl Expanded {
    fn words(&mut self, words: impl IntoIterator<Item = usize>) {
        self.payload.extend(words.into_iter().flat_map(|word| (word as u32).to_le_bytes()));
    }

    fn list(&mut self, count: usize, bytes: &[u8]) {
        self.payload.extend((count as u64).to_le_bytes().iter().chain(bytes));
    }

    fn word_list<const N: usize>(&mut self, items: &[[usize; N]]) {
        self.list(items.len(), &[]);
        self.words(items.as_flattened().iter().copied());
    }

    /// A count from the main stream, and that many items of `size` bytes from another.
    fn copy_list(&mut self, s: &mut Streams, stream: usize, size: usize) {
        let count = s.number(MAIN);
        self.list(count, &s.bytes(stream, size * count));
    }

    /// Point lookups read no mip levels of the texture itself.
    fn layout(&mut self, s: &mut Streams) -> [usize; 2] {
        let numbers = s.main::<7>();
        self.words(numbers);
        [numbers[5], numbers[6]]
    }

    fn chain(&mut self, s: &mut Streams) {
        let [mut width, mut height] = self.layout(s);
        let mut level = s.bitmap(width, height);
        let mut all = level.clone();
        while width * height > 1 {
            let (w, h) = (width.div_ceil(2), height.div_ceil(2));
            let shares = |i: usize, from: usize, to: usize| {
                let [low, high] = [i, i + 1].map(|i| (i * from) as f64 / to as f64);
                (low as usize..high.ceil() as usize).map(move |k| {
                    (k, (high.min(k as f64 + 1.0) - low.max(k as f64)) / (high - low))
                })
            };
            let mean = |i: usize, c: usize| -> f64 {
                let row = |y: usize| {
                    shares(i % w, width, w)
                        .map(|(x, share)| share * f64::from(level[y * width + x][c]))
                        .sum::<f64>()
                };
                shares(i / w, height, h).map(|(y, share)| share * row(y)).sum()
            };
            level = (0..w * h).map(|i| [0, 1, 2, 3].map(|c| mean(i, c).round() as u8)).collect();
            all.extend(&level);
            (width, height) = (w, h);
        }
        self.list(all.len(), all.as_flattened());
    }
}

pub fn expand(kind: &[u8; 4], version: usize, payload: &[u8]) -> Expanded {
    let mut rest = payload.iter().copied();
    let stream = |_| {
        let (length, stored) = (number(&mut rest), number(&mut rest));
        let bytes: Vec<u8> = rest.by_ref().take(stored).collect();
        if stored == length {
            bytes
        } else {
            miniz_oxide::inflate::decompress_to_vec(&bytes).unwrap()
        }
        .into_iter()
    };
    let mut s = Streams((0..9).map(stream).collect());
    let out = match kind {
        b"FBT " => fbt(&mut s),
        b"SILM" => silmap(&mut s),
        _ => umb(&mut s, version),
    };
    assert!(s.0.iter().all(|rest| rest.len() == 0));
    out
}

fn map(s: &mut Streams) -> Expanded {
    let [length] = s.main();
    Expanded { payload: s.bytes(MAIN, length), is_map: true, ..Default::default() }
}

fn fbt(s: &mut Streams) -> Expanded {
    let mut out = Expanded::default();
    let [mip_width, mip_height] = out.layout(s);
    let [width, height, nearest, _, has_mips, shift, count] = s.main();
    let mut last = [0; 2];
    let mut coordinate = |axis: usize| {
        last[axis] += s.signed(POINTS);
        if shift == 31 {
            last[axis] as usize
        } else {
            (last[axis] as f32 / (1 << shift) as f32).to_bits() as usize
        }
    };
    let points: Vec<[usize; 2]> = (0..count).map(|_| [0, 1].map(&mut coordinate)).collect();
    let flats = s.number(MAIN);
    let (mut samples, mut shades) = (s.bitmap(flats, 1), Vec::<[usize; 6]>::new());
    for i in 0..s.number(MAIN) {
        let [first, size] = match s.number(MAIN) {
            0 => {
                let ([w, h], first) = (s.main(), samples.len());
                samples.extend(s.bitmap(w, h));
                [first, w | h << 16]
            }
            back => [shades[i - back][0], shades[i - back][1]],
        };
        let [a, b, c, d] =
            [(); 4].map(|()| u32::from_le_bytes(s.bytes(HEIGHTS, 4).try_into().unwrap()) as usize);
        shades.push([first, size, a, b, c, d]);
    }
    let (mut flats, mut named, mut point) = (0, 0, 0);
    let mut fill = |code: usize| {
        (flats, named) = (flats + usize::from(code == 0), named + usize::from(code == 1));
        match code {
            0 => flats - 1,
            1 => 1 << 30 | (named - 1),
            _ if code.is_multiple_of(2) => code / 2 - 1,
            _ => 1 << 30 | (named - code / 2),
        }
    };
    let (mut nodes, mut pairs, mut leaves, mut count) =
        (Vec::<[usize; 1]>::new(), Vec::new(), Vec::new(), width * height);
    while nodes.len() < count {
        let node = match s.number(CELLS) {
            0 => nodes[nodes.len() - 1][0],
            1 => nodes[nodes.len() - width][0],
            2 => {
                count += 4;
                2 << 30 | (count - 4)
            }
            3 => {
                leaves.push(3 << 30 | pairs.len());
                loop {
                    let code = s.number(LISTS);
                    let bottom = if code % 2 == 1 { vec![255; 3] } else { s.bytes(HEIGHTS, 3) };
                    let header =
                        u32::from_le_bytes([(code / 2) as u8, bottom[0], bottom[1], bottom[2]]);
                    pairs.push([header as usize, fill(s.number(LISTS))]);
                    for _ in 0..code / 2 {
                        point += s.signed(MAIN);
                        let code = s.number(LISTS);
                        pairs.push([(point as usize) << 3 | code & 7, fill(code >> 3)]);
                    }
                    if code % 2 == 1 {
                        break leaves[leaves.len() - 1];
                    }
                }
            }
            code if code % 2 == 0 => fill((code - 4) / 2),
            code => leaves[leaves.len() - 1 - (code - 5) / 2],
        };
        nodes.push([node]);
    }
    out.list(0, &[]);
    out.words([width, height]);
    out.word_list(&nodes);
    out.word_list(&pairs);
    out.word_list(&points);
    out.word_list(&shades);
    out.list(samples.len(), samples.as_flattened());
    out.copy_list(s, MAIN, 16);
    s.bitmap(mip_width, mip_height * has_mips);
    Expanded { nearest: nearest == 1, ..out }
}

fn silmap(s: &mut Streams) -> Expanded {
    let mut out = Expanded::default();
    let ([w, h], [nearest, is_fine]) = (out.layout(s), s.main());
    let ringed = (w + 2) * (h + 2);
    out.list(0, &[]);
    out.words([nearest]);
    out.list(ringed, &s.bytes(CELLS, ringed));
    out.list(is_fine * ringed, &s.bytes(POINTS, 2 * is_fine * ringed));
    out.list((w + 1) * (h + 1), s.bitmap(w + 1, h + 1).as_flattened());
    out.list((w * h).div_ceil(8), &s.bytes(LISTS, (w * h).div_ceil(8)));
    out
}

fn umb(s: &mut Streams, version: usize) -> Expanded {
    let mut out = Expanded::default();
    out.chain(s);
    out.chain(s);
    let [far, vertices, _splits] = s.main();
    out.words([far, vertices]);
    out.payload.extend(s.bytes(MAIN, 24));
    let count = s.number(MAIN);
    out.list(count, &[]);
    for _ in 0..count {
        out.payload.extend(s.bytes(MAIN, 16));
        let [outline, is_exact] = s.main();
        out.words([outline]);
        out.chain(s);
        out.exact.push((is_exact == 1).then(|| {
            (
                [(); 4].map(|()| f32::from_le_bytes(s.bytes(MAIN, 4).try_into().unwrap())),
                if version < 4 { fbt(s) } else { map(s) },
            )
        }));
    }
    out.copy_list(s, HEIGHTS, 4);
    let count = s.number(MAIN);
    out.list(count, s.bitmap(count, 1).as_flattened());
    let count = s.number(MAIN);
    out.list(count, &[]);
    for _ in 0..count {
        out.payload.extend(s.bytes(POINTS, 16));
        out.words(s.main::<3>());
        out.payload.extend(s.bytes(MAIN, 4));
    }
    out.word_list(&(0..s.number(MAIN)).map(|_| s.main::<2>()).collect::<Vec<_>>());
    let starts = (0..s.number(MAIN)).scan(0, |start, _| {
        *start += s.number(CELLS);
        Some([*start])
    });
    out.word_list(&starts.collect::<Vec<_>>());
    out.word_list(&(0..s.number(MAIN)).map(|_| [s.number(LISTS)]).collect::<Vec<_>>());
    out
}
