//! Runs an exported WGSL shader under wgpu. `check.mjs` drives it.
//!
//! Usage: `crisptex-wgpu-check EXPORT_PREFIX < JOBS`. Each line of the jobs is
//! `MODE ID X Y W H WIDTH HEIGHT OUTPUT`. A frame is written as RGBA floats, and its milliseconds
//! are printed. A negative H asks for a floor. For `cpu-relief` the ID is a `.umb` file, and the library draws the frame.

use std::collections::HashMap;
use std::error::Error;
use std::time::{Duration, Instant};

use wgpu::util::DeviceExt;

const SLOPE: [f32; 2] = [0.4, 1.1];
const STAGES: &str = "
struct Job { view: vec4f, size: vec4f }
@group(0) @binding(3) var<uniform> job: Job;
var<private> fetches: f32;

@vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 3.0, i == 1u), select(-1.0, 3.0, i == 2u), 0.0, 1.0);
}

@fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var uv = job.view.xy + pixel.xy / job.size.xy * job.view.zw;
    if (job.view.w < 0.0) {
        // A floor, seen from `view.z` tiles above it: the rays dip by 7 to 63 degrees.
        let p = pixel.xy / job.size.xy - vec2f(0.5, 0.0);
        let dip = radians(mix(7.0, 63.0, p.y));
        uv = job.view.z * vec2f(p.x / sin(dip), 1.0 / tan(dip));
    }
    let id = i32(job.size.z);
    BODY
}";

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    textures: [wgpu::TextureView; 2],
    /// Made once: Mesa compiles code for each sampler.
    sampler: wgpu::Sampler,
}

fn descriptor(
    size: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    let size = wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 };
    let dimension = wgpu::TextureDimension::D2;
    wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

impl Gpu {
    fn new(prefix: &str) -> Outcome<Self> {
        let adapter =
            pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let load = |part: &str, format| -> Outcome<_> {
            let file = ktx2::Reader::new(std::fs::read(format!("{prefix}.{part}.ktx2"))?)?;
            let descriptor = descriptor(
                [file.header().pixel_width, file.header().pixel_height],
                format,
                wgpu::TextureUsages::TEXTURE_BINDING,
            );
            let texels = file.levels().next().ok_or("no level")?.data;
            Ok(device
                .create_texture_with_data(&queue, &descriptor, Default::default(), texels)
                .create_view(&Default::default()))
        };
        let textures = [
            load("data", wgpu::TextureFormat::Rgba32Float)?,
            load("sheet", wgpu::TextureFormat::Rgba16Float)?,
        ];
        let texture = |filterable| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let uniform = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let kinds = [
            texture(false),
            texture(true),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            uniform,
        ];
        let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty,
            count: None,
        };
        let entries: Vec<_> = kinds.into_iter().zip(0..).map(entry).collect();
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        });
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Ok(Self { device, queue, layout, textures, sampler })
    }

    fn pipeline(&self, library: &str, mode: &str) -> wgpu::RenderPipeline {
        let body = match mode {
            "point" => "return crisp_point(id, uv);".into(),
            "relief" => {
                format!("return crisp_relief(id, uv, vec2f({:?}, {:?}), 1);", SLOPE[0], SLOPE[1])
            }
            // Blocks of 12 by 12 pixels, each 0.1% further into the middle than the last.
            "zoom" => "let block = floor(pixel.xy / 12.0);
                let step = job.view.z / pow(1.001, block.x + block.y * job.size.x / 12.0);
                let at = 0.5 + (pixel.xy - 12.0 * block - 6.0) * step;
                return crisp_sample_grad(id, at, vec2f(step, 0.0), vec2f(0.0, step));"
                .into(),
            "fetches" => {
                "let colour = crisp_sample_grad(id, fract(uv), dpdx(uv), dpdy(uv)); return vec4f(fetches, colour.rgb);".into()
            }
            _ => "return crisp_sample(id, uv);".into(),
        };
        let library = library.replace(
            "    return texture",
            if mode == "fetches" {
                "    fetches += 1.0; return texture"
            } else {
                "    return texture"
            },
        );
        let source = wgpu::ShaderSource::Wgsl((library + &STAGES.replace("BODY", &body)).into());
        let module =
            &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout = wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&self.layout)],
            ..Default::default()
        };
        let targets = &[Some(wgpu::TextureFormat::Rgba32Float.into())];
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }

    /// The frame, and how long it took to draw. Reading it back is not counted.
    fn draw(&self, pipeline: &wgpu::RenderPipeline, job: [f32; 8]) -> Outcome<(Vec<u8>, Duration)> {
        let (device, size) = (&self.device, [job[4] as u32, job[5] as u32]);
        let contents = job.map(f32::to_le_bytes);
        let uniform = wgpu::util::BufferInitDescriptor {
            label: None,
            contents: contents.as_flattened(),
            usage: wgpu::BufferUsages::UNIFORM,
        };
        let uniform = device.create_buffer_init(&uniform);
        let [data, sheet] = self.textures.each_ref().map(wgpu::BindingResource::TextureView);
        let resources = [
            data,
            sheet,
            wgpu::BindingResource::Sampler(&self.sampler),
            uniform.as_entire_binding(),
        ];
        let entries: Vec<_> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        });
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
        let target =
            device.create_texture(&descriptor(size, wgpu::TextureFormat::Rgba32Float, usage));
        let pitch = (16 * size[0]).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (pitch * size[1]).into(),
            usage,
            mapped_at_creation: false,
        });

        let (mut encoder, view) = (
            device.create_command_encoder(&Default::default()),
            &target.create_view(&Default::default()),
        );
        let attachment = wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        let start = Instant::now();
        self.queue.submit([encoder.finish()]);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        let took = start.elapsed();

        let mut encoder = device.create_command_encoder(&Default::default());
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(pitch), ..Default::default() };
        encoder.copy_texture_to_buffer(
            target.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            target.size(),
        );
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., |_| ());
        device.poll(wgpu::PollType::wait_indefinitely())?;
        let mapped = buffer.get_mapped_range(..)?;
        let rows: Vec<_> =
            mapped.chunks(pitch as usize).map(|row| &row[..16 * size[0] as usize]).collect();
        Ok((rows.concat(), took))
    }
}

fn cpu_relief(path: &str, [x, y, w, h, width, height, ..]: [f32; 8]) -> Outcome<Vec<u8>> {
    let crisptex::AnyTexture::Umb(umb) = crisptex::AnyTexture::open(path)?.in_linear_light() else {
        return Err("not a .umb".into());
    };
    let pixel = |i: u32| {
        let uv = [
            x + ((i % width as u32) as f32 + 0.5) / width * w,
            y + ((i / width as u32) as f32 + 0.5) / height * h,
        ];
        umb.sample_relief(uv, SLOPE, w / width).0
    };
    Ok((0..(width * height) as u32).flat_map(pixel).flat_map(f32::to_le_bytes).collect())
}

fn main() -> Outcome<()> {
    let prefix = std::env::args().nth(1).ok_or("give the export's path, without an extension")?;
    let (gpu, library, mut pipelines) =
        (Gpu::new(&prefix)?, std::fs::read_to_string(format!("{prefix}.wgsl"))?, HashMap::new());
    for line in std::io::stdin().lines() {
        let line = line?;
        let words: Vec<&str> = line.splitn(9, ' ').collect();
        let job = [2, 3, 4, 5, 6, 7, 1, 1].map(|i| words[i].parse().unwrap_or(0.0));
        let (frame, took) = match words[0] {
            "cpu-relief" => (cpu_relief(words[1], job)?, Duration::ZERO),
            mode => gpu.draw(
                pipelines.entry(mode.to_owned()).or_insert_with(|| gpu.pipeline(&library, mode)),
                job,
            )?,
        };
        println!("{}", took.as_secs_f64() * 1e3);
        std::fs::write(words[8], frame)?;
    }
    Ok(())
}
