//! Tests of the library and the program from outside. Each module is one subject.

mod allocation;
mod api_v1;
mod cli;
mod css;
mod damage;
mod docs;
mod fixtures;
mod generated;
mod gpu;
mod judged;
mod library;
mod models;
mod perspective;
mod pipeline;
mod raster;
mod resaved;
mod silmap;
mod spec;
mod spec_v2;
mod support;
mod svg;
mod svg_links;
mod tints;
mod umb;
mod winding;
mod work;
