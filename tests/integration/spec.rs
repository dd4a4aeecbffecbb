//! A second reader of each format, written from the pages in `formats` alone, with none of the
//! library's code. It must find the same colours.

use crisptex::bake::{self, Input, Recipe};
use crisptex::{AnyTexture, Precision, Rgba, Texture, Wrap};

use crate::spec_v2::{Expanded, expand};
use crate::support::*;

pub type Colour = [f64; 4];
pub type Lookup = Box<dyn Fn([f64; 2]) -> Colour>;

fn mix(a: Colour, b: Colour, t: f64) -> Colour {
    std::array::from_fn(|i| a[i] + (b[i] - a[i]) * t)
}

pub fn bilinear([x, y]: [f64; 2], at: impl Fn(f64, f64) -> Colour) -> Colour {
    let row = |row| mix(at(x.floor(), row), at(x.floor() + 1.0, row), x - x.floor());
    mix(row(y.floor()), row(y.floor() + 1.0), y - y.floor())
}

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn take<const N: usize>(&mut self) -> [u8; N] {
        self.0.split_off(..N).unwrap().try_into().unwrap()
    }

    fn words<const N: usize>(&mut self) -> [usize; N] {
        [(); N].map(|()| u32::from_le_bytes(self.take()) as usize)
    }

    fn floats<const N: usize>(&mut self) -> [f64; N] {
        [(); N].map(|()| f32::from_le_bytes(self.take()).into())
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..u64::from_le_bytes(self.take())).map(|_| item(self)).collect()
    }

    fn colours(&mut self) -> Vec<Colour> {
        self.list(|b| b.take().map(|level| f64::from(level) / 255.0))
    }

    fn chain(&mut self) -> Chain {
        let [_, _, wrap_u, wrap_v, _, width, height] = self.words();
        Chain { wrap: [wrap_u, wrap_v], size: [width, height], texels: self.colours() }
    }
}

struct Chain {
    wrap: [usize; 2],
    size: [usize; 2],
    texels: Vec<Colour>,
}

impl Chain {
    fn fold(&self, uv: [f64; 2]) -> [f64; 2] {
        let fold = |u: f64, mode: usize| {
            [u, u.rem_euclid(1.0), 1.0 - (u.rem_euclid(2.0) - 1.0).abs()][mode]
        };
        [0, 1].map(|i| fold(uv[i], self.wrap[i]).clamp(0.0, 1f32.next_down().into()))
    }

    fn trilinear(&self, level: f64, uv: [f64; 2]) -> Colour {
        let read = |level: f64| {
            let (mut first, mut size) = (0, self.size);
            for _ in 0..level as usize {
                (first, size) = (
                    first + if size == [1, 1] { 0 } else { size[0] * size[1] },
                    size.map(|side| side.div_ceil(2)),
                );
            }
            let ([w, h], [u, v]) = (size.map(|side| side as f64), self.fold(uv));
            bilinear([u * w - 0.5, v * h - 0.5], |x, y| {
                let [u, v] = self.fold([(x + 0.5) / w, (y + 0.5) / h]);
                self.texels[first + (v * h) as usize * size[0] + (u * w) as usize]
            })
        };
        mix(read(level.floor()), read(level.ceil()), level.fract())
    }
}

fn open(file: &[u8]) -> Lookup {
    let mut b = Bytes(file);
    let (magic, kind, [version, length, checksum]) = (b.take::<4>(), b.take::<4>(), b.words());
    assert_eq!((&magic, length, checksum), (b"CRSP", b.0.len(), crc32fast::hash(b.0) as usize));
    let whole = Expanded { payload: b.0.to_vec(), is_map: version == 4, ..Default::default() };
    let is_packed = version > 1 && (version < 4 || &kind != b"FBT ");
    read(&kind, if is_packed { expand(&kind, version, b.0) } else { whole })
}

fn read(kind: &[u8; 4], Expanded { payload, is_map, nearest, exact }: Expanded) -> Lookup {
    if is_map {
        let (wrap, lookup) = crate::spec_v4::read(&payload);
        let chain = Chain { wrap, size: [0; 2], texels: Vec::new() };
        return Box::new(move |uv| lookup(chain.fold(uv)));
    }
    let mut b = Bytes(&payload);
    let chain = b.chain();
    let exact = exact
        .into_iter()
        .map(|patch| patch.map(|(place, fbt)| (place.map(f64::from), read(b"FBT ", fbt))));
    let lookup = match kind {
        b"FBT " => read_fbt(&mut b, chain, nearest),
        b"SILM" => read_silmap(&mut b, chain),
        _ => read_umb(&mut b, chain, exact.collect()),
    };
    assert!(b.0.is_empty());
    lookup
}

fn x_at(points: &[[f64; 2]], y: f64) -> f64 {
    let at = |t: f64| {
        (1..points.len()).fold(points.to_vec(), |p, _| {
            p.windows(2).map(|w| [0, 1].map(|i| w[0][i] + (w[1][i] - w[0][i]) * t)).collect()
        })[0]
    };
    at((1..50).fold(
        0.0,
        |t, bit| if at(t + 0.5f64.powi(bit))[1] <= y { t + 0.5f64.powi(bit) } else { t },
    ))[0]
}

fn read_fbt(b: &mut Bytes, chain: Chain, nearest: bool) -> Lookup {
    let (grid, nodes, pairs, points) = (
        b.words::<2>(),
        b.list(|b| b.words::<1>()[0]),
        b.list(Bytes::words::<2>),
        b.list(Bytes::floats::<2>),
    );
    let (shades, samples, _holes) =
        (b.list(|b| (b.words::<2>(), b.floats::<4>())), b.colours(), b.list(Bytes::floats::<4>));
    let index = |node: usize| node & 0x3fff_ffff;
    Box::new(move |uv| {
        let [x, y] = [0, 1].map(|i| chain.fold(uv)[i] * grid[i] as f64);
        let (mut node, mut scale) = (nodes[y as usize * grid[0] + x as usize], 2.0);
        while node >> 30 == 2 {
            (node, scale) = (
                nodes[index(node) + (x * scale) as usize % 2 + (y * scale) as usize % 2 * 2],
                scale * 2.0,
            );
        }
        if node >> 30 == 3 {
            let mut band = &pairs[index(node)..];
            while (band[0][0] >> 8) as f64 <= y.fract() * 8_388_608.0 {
                band = &band[1 + (band[0][0] & 255)..];
            }
            let entries = band[1..][..band[0][0] & 255]
                .iter()
                .map(|&[entry, fill]| (&points[entry >> 3..][..=entry & 3], fill));
            let level =
                entries.filter(|(piece, _)| piece[0][1] <= y && y < piece[piece.len() - 1][1]);
            node = level
                .take_while(|(piece, _)| x >= x_at(piece, y))
                .last()
                .map_or(band[0][1], |entry| entry.1);
        }
        if node >> 30 == 0 {
            return samples[node];
        }
        let ([first, size], [left, top, across, down]) = shades[index(node)];
        let (width, height) = (size & 0xffff, size >> 16);
        let sample = |x: f64, y: f64| {
            samples[first + (y as usize).min(height - 1) * width + (x as usize).min(width - 1)]
        };
        bilinear(
            [(x - left) * across, (y - top) * down].map(|v| if nearest { v.round() } else { v }),
            sample,
        )
    })
}

fn read_silmap(b: &mut Bytes, chain: Chain) -> Lookup {
    let ([nearest], cells, fine, corners, _overfull) = (
        b.words(),
        b.list(|b| b.take::<1>()[0]),
        b.list(Bytes::take::<2>),
        b.colours(),
        b.list(Bytes::take::<1>),
    );
    Box::new(move |uv| {
        let [x, y] = [0, 1].map(|i| chain.fold(uv)[i] * chain.size[i] as f64);
        let (column, row, p) = (x as usize, y as usize, [x.fract(), y.fract()]);
        let cell = |dx: usize, dy: usize| (row + dy) * (chain.size[0] + 2) + column + dx;
        let point = |dx, dy| {
            let (i, coarse) = (cell(dx, dy), cells[cell(dx, dy)]);
            let [x, y] = fine
                .get(i)
                .copied()
                .unwrap_or([(coarse & 7) * 32, (coarse >> 3 & 7) * 32])
                .map(|v| f64::from(v) / 256.0);
            [x + dx as f64 - 1.0, y + dy as f64 - 1.0]
        };
        // Whether p is past the line through `before`, the cell's point and `after`, along `axis`.
        let is_past = |axis: usize, before: [f64; 2], after: [f64; 2]| {
            let (c, along) = (point(1, 1), 1 - axis);
            let end = if p[along] < c[along] { before } else { after };
            usize::from(
                p[axis]
                    >= c[axis]
                        + (end[axis] - c[axis]) * (p[along] - c[along]) / (end[along] - c[along]),
            )
        };
        let own = [is_past(0, point(1, 0), point(1, 2)), is_past(1, point(0, 1), point(2, 1))];
        let joined = |a: [usize; 2], b: [usize; 2]| {
            nearest == 0
                && if a[1] == b[1] { cells[cell(1, a[1])] & 128 } else { cells[cell(a[0], 1)] & 64 }
                    == 0
        };
        let far = own.map(|v| 1 - v);
        let mut reached: Vec<[usize; 2]> = [[far[0], own[1]], [own[0], far[1]]]
            .into_iter()
            .filter(|&next| joined(own, next))
            .collect();
        reached.extend(
            reached.iter().any(|&next| joined(next, far)).then_some(far).into_iter().chain([own]),
        );
        let colour = |[i, j]: [usize; 2]| corners[(row + j) * (chain.size[0] + 1) + column + i];
        let from = |corner: [usize; 2], axis: usize| (p[axis] - corner[axis] as f64).abs();
        match reached[..] {
            [only] => colour(only),
            [next, _] => mix(colour(own), colour(next), from(own, usize::from(next[0] == own[0]))),
            [a, b, c] => {
                let elbow = [0, 1].map(|i| (a[i] + b[i] + c[i]) / 2);
                let (e, h, v, s, t) = (
                    colour(elbow),
                    colour([1 - elbow[0], elbow[1]]),
                    colour([elbow[0], 1 - elbow[1]]),
                    from(elbow, 0),
                    from(elbow, 1),
                );
                let plane = |i: usize| e[i] + (h[i] - e[i]) * s + (v[i] - e[i]) * t;
                std::array::from_fn(|i| {
                    if s + t > 1.0 {
                        plane(i).clamp(h[i].min(v[i]), h[i].max(v[i]))
                    } else {
                        plane(i)
                    }
                })
            }
            _ => bilinear(p, |i, j| colour([i as usize, j as usize])),
        }
    })
}

fn read_umb(b: &mut Bytes, chain: Chain, exact: Vec<Option<([f64; 4], Lookup)>>) -> Lookup {
    let (ground, [_far, v], [light_x, light_y, shadow, _height, _radius, repeat]) =
        (b.chain(), b.words(), b.floats());
    let (patches, radii, colours) = (
        b.list(|b| (b.floats::<4>(), b.words::<1>()[0], b.chain())),
        b.list(|b| b.floats::<1>()[0]),
        b.colours(),
    );
    let umbrellas = b.list(|b| (b.floats::<4>(), b.words::<3>(), b.take::<4>()));
    let (levels, cells, lists) =
        (b.list(Bytes::words::<2>), b.list(|b| b.words::<1>()[0]), b.list(|b| b.words::<1>()[0]));
    let turn = std::f64::consts::TAU / v as f64;
    let spoke = move |i: usize| [(turn * i as f64).cos(), (turn * i as f64).sin()];
    let under = |top: Colour, below: Colour, light: f64| {
        std::array::from_fn(|i| {
            top[i] + below[i] * (1.0 - top[3]) * if i < 3 { light } else { 1.0 }
        })
    };
    Box::new(move |uv| {
        let (uv, [side, first]) = (chain.fold(uv), levels[0]);
        let (cell, mut sum, mut light) = (
            first + (uv[1] * side as f64) as usize * side + (uv[0] * side as f64) as usize,
            [0.0; 4],
            1.0f64,
        );
        for &([cx, cy, a, b], [outline, _, colouring], [patch, tint, ..]) in
            lists[cells[cell]..cells[cell + 1]].iter().map(|&i| &umbrellas[i])
        {
            let sector = |dx: f64, dy: f64| {
                let [x, y] = [uv[0] + dx - cx, uv[1] + dy - cy].map(|d| d - d.round());
                let q = [a * x + b * y, a * y - b * x];
                let i = (q[1].atan2(q[0]) / turn).rem_euclid(v as f64) as usize % v;
                let (j, cross) = ((i + 1) % v, |k: usize| {
                    (q[0] * spoke(k)[1] - q[1] * spoke(k)[0]) / turn.sin()
                });
                let (alpha, beta) = (cross(j) / radii[outline + i], -cross(i) / radii[outline + j]);
                (q[0].hypot(q[1]) <= 1.12 && alpha + beta <= if patch == 255 { 1.0 } else { 1.12 })
                    .then_some((i, j, alpha, beta))
            };
            let picture = |(i, j, alpha, beta): (usize, usize, f64, f64), width: f64| {
                let (place, own, picture) = &patches[usize::from(patch)];
                let at = [0, 1].map(|k| {
                    place[k]
                        + place[2 + k]
                            * (alpha * radii[own + i] * spoke(i)[k]
                                + beta * radii[own + j] * spoke(j)[k])
                });
                if let Some(Some((place, fbt))) =
                    exact.get(usize::from(patch)).filter(|_| width == 0.0)
                {
                    let uv = [0, 1].map(|k| place[k] + at[k] * place[2 + k]);
                    return if uv.iter().all(|v| (0.0..=1.0).contains(v)) {
                        fbt(uv)
                    } else {
                        [0.0; 4]
                    };
                }
                picture.trilinear((width * place[2] * picture.size[0] as f64).max(1.0).log2(), at)
            };
            if let Some(inside @ (i, j, alpha, beta)) = sector(0.0, 0.0) {
                let c: Colour = std::array::from_fn(|k| {
                    [(0, 1.0 - alpha - beta), (1 + i, alpha), (1 + j, beta)]
                        .iter()
                        .map(|(n, w)| colours[colouring + n][k] * w)
                        .sum()
                });
                let tinted = |p: Colour| {
                    std::array::from_fn(|k| {
                        if k < 3 {
                            (p[k] + 2.0 * (c[k] - 128.0 / 255.0) * f64::from(tint) / 255.0 * p[3])
                                .clamp(0.0, p[3])
                        } else {
                            p[3]
                        }
                    })
                };
                sum =
                    under(sum, if patch == 255 { c } else { tinted(picture(inside, 0.0)) }, light);
                if patch == 255 || sum[3] > 1.0 - 1.0 / 510.0 {
                    break;
                }
            }
            light = sector(light_x, light_y)
                .filter(|_| patch != 255)
                .map_or(light, |inside| light.min(1.0 - shadow * picture(inside, 0.06)[3]));
        }
        under(sum, ground.trilinear(0.0, uv.map(|v| v * repeat)), light)
    })
}

#[track_caller]
fn assert_agree(file: &[u8]) {
    let (theirs, ours, mut next) = (open(file), AnyTexture::from_bytes(file).unwrap(), random(7));
    for _ in 0..20_000 {
        let uv = [(); 2].map(|()| (next() % 1_500_007) as f32 / 1e6 - 0.25);
        assert!(
            distance(Rgba(theirs(uv.map(f64::from)).map(|c| c as f32)), ours.sample(uv)) < 0.003,
            "at {uv:?}"
        );
    }
}

#[test]
fn a_second_reader_finds_the_same_colours() {
    for name in ["badge.fbt", "badge.silmap", "leaves.umb"] {
        for version in ["v1", "v2"] {
            assert_agree(&std::fs::read(testdata(&format!("{version}/{name}"))).unwrap());
        }
    }
    let squares = options(|o| o.edges = bake::Edges::Pixels);
    assert_agree(&art("badge.png", &squares).to_bytes());
    assert_agree(&art("shield.svg", &options(|o| o.tints = vec!["team".into()])).to_bytes());
    let mut island = art("../maps/island.svg", &options(|o| o.regions = true));
    island.set_palette([("Hazel", Some([200, 0, 90]))]).unwrap();
    assert_agree(&island.to_bytes());
    let mut options = sized(5);
    (options.wrap, options.precision) = ([Wrap::Repeat, Wrap::Mirror], Precision::EightBits);
    assert_agree(&art("compass.svg", &options).to_bytes());
    assert_agree(&art("badge.png", &Default::default()).to_bytes());
    options.size = None;
    assert_agree(
        &bake::silmap(&Input::open(testdata("art/compass.svg")).unwrap(), &options)
            .unwrap()
            .value
            .to_bytes(),
    );
    let recipe = Recipe::from_toml(b"count = 99\nbackground = '../art/badge.png'\nbackground_repeat = 3\npatch = [{ file = 'oak.svg' }]", &testdata("patches"));
    assert_agree(&bake::umb(&recipe.unwrap(), &options).unwrap().value.to_bytes());
}

#[test]
fn each_worked_example_is_a_file_that_looks_as_it_says() {
    for (page, count, red, blue) in [
        ("fbt", 1, (49.0, 51.0), (51.0, 49.0)),
        ("fbt-1-to-3", 2, (49.0, 51.0), (51.0, 49.0)),
        ("silmap", 2, (24.0, 70.0), (26.0, 70.0)),
        ("umb", 2, (62.0, 62.0), (63.0, 63.0)),
    ] {
        let page = std::fs::read_to_string(testdata(&format!("../formats/{page}.md"))).unwrap();
        assert_eq!(page.matches("```hex").count(), count);
        for listing in page.split("```hex").skip(1) {
            let listing = listing.split("```").next().unwrap();
            let digits: String = listing
                .lines()
                .flat_map(|line| line.split('|').next().unwrap().split(' '))
                .collect();
            let file: Vec<u8> = (0..digits.len())
                .step_by(2)
                .map(|i| u8::from_str_radix(&digits[i..i + 2], 16).unwrap())
                .collect();
            let texture = AnyTexture::from_bytes(&file).unwrap();
            assert_eq!([at(&texture, red.0, red.1), at(&texture, blue.0, blue.1)], [RED, BLUE]);
            assert_agree(&file);
        }
    }
}
