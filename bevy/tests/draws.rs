//! Draws each material headless, and holds it against the CPU. It needs a Vulkan driver, and the
//! files that `.ci/bevy` makes.

// `.ci/bevy` writes this file, so a fresh checkout has none for rustfmt to follow.
#[rustfmt::skip]
#[path = "../../target/bevy/assets/badge.rs"]
mod exported;

use std::sync::{Arc, Mutex};

use bevy::camera::{RenderTarget, ScalingMode};
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::material::OpaqueRendererMethod;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy_crisptex::{CrispFlatMaterial, CrispMaterial, CrispPlugin, CrispRegions, Palette};
use crisptex::{AnyTexture, Rgba, Texture};

const SIDE: u32 = 256;
const ASSETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/bevy/assets");

fn frame(app: &mut App, target: &Handle<Image>) -> Vec<u8> {
    (0..40).for_each(|_| {
        app.update();
        std::thread::sleep(std::time::Duration::from_millis(5));
    });
    let shot = Arc::new(Mutex::new(None));
    let slot = shot.clone();
    let keep =
        move |captured: On<ScreenshotCaptured>| *slot.lock().unwrap() = captured.image.data.clone();
    app.world_mut().spawn(Screenshot::image(target.clone())).observe(keep);
    let taken = |_| {
        app.update();
        shot.lock().unwrap().take()
    };
    (0..500).find_map(taken).unwrap()
}

/// The texture as sRGB bytes: over black, or with straight alpha.
fn on_cpu(file: &str, is_over_black: bool) -> Vec<u8> {
    drawn(&open(file), is_over_black)
}

fn open(file: &str) -> AnyTexture {
    AnyTexture::open(format!("{ASSETS}/{file}")).unwrap().in_linear_light()
}

fn drawn(texture: &AnyTexture, is_over_black: bool) -> Vec<u8> {
    let pixel = |i: u32| {
        let uv = [i % SIDE, i / SIDE].map(|v| (v as f32 + 0.5) / SIDE as f32);
        let Rgba([r, g, b, alpha]) = texture.sample_box(uv, [1.0 / SIDE as f32; 2]);
        let alpha = if is_over_black { 1.0 } else { alpha.max(1e-6) };
        Srgba::from(LinearRgba::new(r / alpha, g / alpha, b / alpha, alpha)).to_u8_array()
    };
    (0..SIDE * SIDE).flat_map(pixel).collect()
}

fn psnr(a: &[u8], b: &[u8]) -> f32 {
    let colours = a.iter().zip(b).enumerate().filter(|(i, _)| i % 4 != 3);
    let squares: f32 =
        colours.map(|(_, (&a, &b))| (f32::from(a.abs_diff(b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / (3 * SIDE * SIDE) as f32).max(1e-6).log10()
}

#[test]
fn each_material_draws_what_the_cpu_does() {
    let mut app = App::new();
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path: ASSETS.into(), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    app.add_plugins((plugins, CrispPlugin, MaterialPlugin::<exported::CrispMaterial>::default()))
        .insert_resource(ClearColor(Color::BLACK));
    app.finish();
    app.cleanup();
    let assets = app.world().resource::<AssetServer>().clone();
    let target = app.world_mut().add_asset(Image::new_target_texture(
        SIDE,
        SIDE,
        TextureFormat::Rgba8UnormSrgb,
        None,
    ));
    let quad: Handle<Mesh> = app.world_mut().add_asset(Rectangle::default());
    let view = || {
        let scaling_mode = ScalingMode::Fixed { width: 1.0, height: 1.0 };
        let projection = Projection::from(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_2d()
        });
        (
            RenderTarget::from(target.clone()),
            projection,
            Tonemapping::None,
            DebandDither::Disabled,
            Transform::from_xyz(0.0, 0.0, 1.0),
        )
    };
    let mut scores = Vec::new();
    let mut check = |app: &mut App, name: &str, expected: &[u8], least: f32, entity: Entity| {
        scores.push((name.to_owned(), psnr(&frame(app, &target), expected), least));
        app.world_mut().despawn(entity);
    };

    let light = AmbientLight {
        brightness: 1.0 / bevy::camera::Exposure::default().exposure(),
        ..default()
    };
    let camera = app.world_mut().spawn((Camera3d::default(), view(), light)).id();
    // A cut-out's rim has four levels of coverage.
    for (path, least) in
        [("badge.fbt#unlit", 36.0), ("badge.silmap#unlit", 36.0), ("leaves.umb#unlit", 30.0)]
    {
        let entity = app
            .world_mut()
            .spawn((Mesh3d(quad.clone()), MeshMaterial3d::<CrispMaterial>(assets.load(path))))
            .id();
        check(&mut app, path, &on_cpu(path.split('#').next().unwrap(), true), least, entity);
    }
    let mut picture = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None);
    picture.data = Some(on_cpu("badge.fbt", false));
    let base_color_texture = Some(app.world_mut().add_asset(picture));
    let ordinary = StandardMaterial {
        base_color_texture,
        alpha_mode: AlphaMode::AlphaToCoverage,
        ..default()
    };
    let ordinary: Handle<StandardMaterial> = app.world_mut().add_asset(ordinary);
    let entity =
        app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(ordinary.clone()))).id();
    let lit = frame(&mut app, &target);
    assert!(psnr(&lit, &vec![0; lit.len()]) < 15.0);
    app.world_mut()
        .entity_mut(entity)
        .remove::<MeshMaterial3d<StandardMaterial>>()
        .insert(MeshMaterial3d::<CrispMaterial>(assets.load("badge.fbt#lit")));
    check(&mut app, "lit", &lit, 40.0, entity);

    // A light from the side throws the shadow of a quad that is out of sight onto a grey one.
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 3000.0, ..default() };
    let aside = Transform::from_xyz(2.0, 0.0, 2.0);
    let grey: Handle<StandardMaterial> =
        app.world_mut().add_asset(StandardMaterial::from_color(Color::srgb(0.5, 0.5, 0.5)));
    let sun = app.world_mut().spawn((sun, aside.looking_at(Vec3::ZERO, Vec3::Y))).id();
    let ground = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(grey))).id();
    let entity =
        app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(ordinary), aside)).id();
    let shadow = frame(&mut app, &target);
    let red = |x: u32, y: u32| shadow[4 * (y * SIDE + x) as usize];
    assert!(red(12, 12) > red(SIDE / 2, SIDE / 2).saturating_add(5), "the badge's shadow is round");
    app.world_mut().despawn(entity);
    let ours = MeshMaterial3d::<CrispMaterial>(assets.load("badge.fbt#lit"));
    let entity = app.world_mut().spawn((Mesh3d(quad.clone()), ours, aside)).id();
    check(&mut app, "shadow", &shadow, 35.0, entity);
    [sun, ground].into_iter().for_each(|entity| _ = app.world_mut().despawn(entity));

    let material = app
        .world_mut()
        .add_asset::<exported::CrispMaterial>(exported::CrispMaterial::load(&assets, 0));
    let entity = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(material))).id();
    let behind: Handle<StandardMaterial> = app.world_mut().add_asset(StandardMaterial {
        unlit: true,
        alpha_mode: AlphaMode::Blend,
        // So that it is drawn last, and shows unless the badge has written depth.
        depth_bias: 100.0,
        ..default()
    });
    let small = Transform::from_xyz(0.0, 0.0, -0.5).with_scale(Vec3::splat(0.3));
    let hidden = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(behind), small)).id();
    check(&mut app, "exported cut-out", &on_cpu("badge.fbt", true), 36.0, entity);
    app.world_mut().despawn(hidden);
    let mut blended = exported::CrispMaterial::load(&assets, 0);
    blended.alpha_mode = AlphaMode::Premultiplied;
    let material = app.world_mut().add_asset::<exported::CrispMaterial>(blended);
    let entity = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(material))).id();
    check(&mut app, "exported", &on_cpu("badge.fbt", true), 45.0, entity);

    // Tints are set once the material has been drawn.
    let teal = Srgba::hex("00a0a0").unwrap();
    let material = app.world_mut().add_asset(exported::CrispMaterial::load(&assets, 2));
    let entity = app
        .world_mut()
        .spawn((Mesh3d(quad.clone()), MeshMaterial3d::<exported::CrispMaterial>(material.clone())))
        .id();
    frame(&mut app, &target);
    let mut materials = app.world_mut().resource_mut::<Assets<exported::CrispMaterial>>();
    assert!(materials.get_mut(&material).unwrap().set_tint("team", teal));
    check(&mut app, "exported tint", &on_cpu("teal.fbt", true), 36.0, entity);
    let material = assets.load::<CrispMaterial>("shield.fbt#unlit");
    let entity =
        app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(material.clone()))).id();
    frame(&mut app, &target);
    let mut materials = app.world_mut().resource_mut::<Assets<CrispMaterial>>();
    assert!(materials.get_mut(&material).unwrap().extension.choices.set_tint("team", teal));
    check(&mut app, "tint", &on_cpu("teal.fbt", true), 36.0, entity);
    app.world_mut().despawn(camera);

    let passes = (DepthPrepass, DeferredPrepass, Msaa::Off);
    let camera = app.world_mut().spawn((Camera3d::default(), view(), passes)).id();
    for (name, method) in [
        ("deferred", OpaqueRendererMethod::Deferred),
        ("forward, deferred camera", OpaqueRendererMethod::Forward),
    ] {
        let mut materials = app.world_mut().resource_mut::<Assets<CrispMaterial>>();
        let mut masked = materials.get(&material).unwrap().clone();
        masked.base.alpha_mode = AlphaMode::Mask(0.5);
        masked.base.opaque_render_method = method;
        let masked = materials.add(masked);
        let entity = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(masked))).id();
        // With no multisampling, its rim is all or nothing.
        check(&mut app, name, &on_cpu("teal.fbt", true), 30.0, entity);
    }
    let material = app
        .world_mut()
        .add_asset::<exported::CrispMaterial>(exported::CrispMaterial::load(&assets, 0));
    let entity = app.world_mut().spawn((Mesh3d(quad.clone()), MeshMaterial3d(material))).id();
    check(&mut app, "exported, deferred camera", &on_cpu("badge.fbt", true), 25.0, entity);
    app.world_mut().despawn(camera);

    let camera = app.world_mut().spawn((Camera2d, view())).id();
    let entity = app
        .world_mut()
        .spawn((
            Mesh2d(quad.clone()),
            MeshMaterial2d::<CrispFlatMaterial>(assets.load("badge.fbt#2d")),
        ))
        .id();
    check(&mut app, "2d", &on_cpu("badge.fbt", true), 45.0, entity);

    // A palette is set once the material has been drawn.
    let material = MeshMaterial2d::<CrispFlatMaterial>(assets.load("island.fbt#2d"));
    let entity = app.world_mut().spawn((Mesh2d(quad), material)).id();
    let regions = assets.load::<CrispRegions>("island.fbt#regions");
    frame(&mut app, &target);
    let mut island = open("island.fbt");
    app.world_mut().resource_scope(|world, mut images: Mut<Assets<Image>>| {
        let regions = world.resource::<Assets<CrispRegions>>().get(&regions).unwrap();
        let mut palette = Palette::of(&regions.regions().list);
        palette.colours[regions.index_of("Alder").unwrap()] = Some([255, 0, 255]);
        regions.set_palette(&palette, &mut images);
        assert_eq!(regions.pick(Vec2::splat(0.5)), island.pick([0.5; 2]));
    });
    island.set_palette([("Alder", Some([255, 0, 255]))]).unwrap();
    assert!(psnr(&drawn(&island, true), &on_cpu("island.fbt", true)) < 30.0);
    check(&mut app, "palette", &drawn(&island, true), 45.0, entity);

    let copy = |from: &str| {
        std::fs::copy(format!("{ASSETS}/{from}"), format!("{ASSETS}/changing.fbt")).unwrap()
    };
    copy("badge.fbt");
    // With no file watcher, Bevy reloads a file only while the file's own asset is held.
    let _held = assets.load::<bevy_crisptex::CrispTexture>("changing.fbt");
    let node = Node { width: percent(100), height: percent(100), ..default() };
    let ui = app
        .world_mut()
        .spawn((
            node,
            UiTargetCamera(camera),
            MaterialNode::<CrispFlatMaterial>(assets.load("changing.fbt#ui")),
        ))
        .id();
    let nothing = app.world_mut().spawn_empty().id();
    check(&mut app, "ui", &on_cpu("badge.fbt", true), 45.0, nothing);
    copy("stop.fbt");
    assets.reload("changing.fbt");
    check(&mut app, "reloaded", &on_cpu("stop.fbt", true), 45.0, ui);

    println!("{scores:.1?}");
    assert!(scores.iter().all(|(_, score, least)| score >= least), "{scores:.1?}");
}
