//! Tests of the library and the program from outside. Each module is one subject.

mod allocation;
mod alpha;
mod api_v1;
mod api_v2;
mod cli;
mod css;
mod damage;
mod docs;
mod embedded;
mod fixtures;
mod generated;
mod gpu;
mod judged;
mod library;
mod models;
mod names;
mod perspective;
mod pipeline;
mod raster;
mod resaved;
mod silmap;
mod soft;
mod spec;
mod spec_v2;
mod sprites;
mod support;
mod svg;
mod svg_links;
mod tints;
mod umb;
mod winding;
#[cfg(windows)]
mod windows;
mod work;
