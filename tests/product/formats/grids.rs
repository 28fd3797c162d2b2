//! Every format puts the same bed in the same place, and a damaged file is refused.

use std::path::Path;

use super::samples::{self, CELL, ORIGIN, Tie};
use super::{assumes, folder, info, infos, near};
use crate::support::{Tiff, peer, shoalwatch, table};

const SPIKE: [f64; 2] = [ORIGIN[0] + 21.0 * CELL, ORIGIN[1] + 4.0 * CELL];

fn spike(at: [f64; 2]) -> f64 {
    if at == SPIKE { 12.0 } else { 20.0 }
}

/// Steep enough that half a cell is 20 cm.
fn plane([x, y]: [f64; 2]) -> f64 {
    20.0 + 0.1 * (x - ORIGIN[0]) + 0.05 * (y - ORIGIN[1])
}

/// The depth of the sounding nearest to each point.
#[track_caller]
pub fn nearest(folder: &Path, survey: &str, points: impl Iterator<Item = [f64; 2]>) -> Vec<Option<f64>> {
    std::fs::write(folder.join("at.csv"), points.map(|[x, y]| format!("{x},{y}\n")).collect::<String>())
        .unwrap();
    let model = "--neighbours 1 --kriging ordinary --covariance exponential,sill=1,range=50,nugget=0";
    shoalwatch(folder, &format!("grid {survey} {model} --at at.csv --out depths.csv")).ok();
    table(folder.join("depths.csv")).iter().map(|row| row.maybe("depth")).collect()
}

/// The spike's cell has its four edges within a twentieth of a cell of where they should be.
#[track_caller]
fn has_the_spike(folder: &Path, name: &str) {
    let around = |reach: f64| [[reach, 0.0], [-reach, 0.0], [0.0, reach], [0.0, -reach]];
    let points =
        [0.45, 0.55].into_iter().flat_map(around).map(|[x, y]| [SPIKE[0] + x * CELL, SPIKE[1] + y * CELL]);
    assert_eq!(nearest(folder, name, points), [[Some(12.0); 4], [Some(20.0); 4]].concat(), "{name}");
    assert_eq!(info(folder, name)["soundings"], 600, "{name}");
}

#[test]
fn a_spike_stays_in_place_through_every_format() {
    let files = samples::all(spike);
    let folder = folder(&files);
    files.iter().for_each(|(name, _)| has_the_spike(folder.path(), name));
}

#[test]
#[ignore = "needs GDAL"]
fn a_spike_stays_in_place_through_what_gdal_writes() {
    let folder = folder(&[("source.tif", samples::geotiff(|at| -spike(at), Tie::Corner))]);
    for (name, options) in [
        ("a.bag", "-of BAG"),
        ("a.nc", "-of netCDF"),
        ("b.nc", "-of netCDF -co FORMAT=NC4C -co COMPRESS=DEFLATE -co WRITE_BOTTOMUP=NO"),
        ("c.asc", "-of AAIGrid"),
        ("a.tif", "-of COG -co BIGTIFF=YES"),
        ("b.tif", "-mo AREA_OR_POINT=Point -co COMPRESS=PACKBITS -co ENDIANNESS=BIG"),
        (
            "d.tif",
            "-ot UInt16 -scale -30 0 0 3000 -a_scale 0.01 -a_offset -30 -co COMPRESS=LZW -co PREDICTOR=2",
        ),
        ("f.tif", "-co COMPRESS=LZW -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"),
        ("g.tif", "-ot Int16 -scale -30 0 -3000 0 -a_scale 0.01 -co PROFILE=GeoTIFF"),
        ("h.asc", "-of AAIGrid -ot Int16 -scale -30 0 -3000 0 -a_scale 0.01"),
        ("i.nc", "-of netCDF -co WRITE_LONLAT=YES"),
        ("e.tif", "-b 1 -b 1 -b 1 -co INTERLEAVE=BAND -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"),
    ] {
        let arguments: Vec<&str> = options.split(' ').chain(["source.tif", name]).collect();
        peer(folder.path(), "gdal_translate", &arguments);
        has_the_spike(folder.path(), name);
        assert_eq!(info(&folder, name)["crs"], "EPSG:32631", "{name}");
    }
    let wider = "-dstalpha -te 499960 5800000 500120 5800080 source.tif alpha.tif";
    peer(folder.path(), "gdalwarp", &Vec::from_iter(wider.split(' ')));
    has_the_spike(folder.path(), "alpha.tif");
}

#[test]
#[ignore = "needs GDAL"]
fn what_gdal_writes_is_read_in_its_unit_or_refused_with_the_cure() {
    let folder = folder(&[("source.tif", samples::geotiff(|_| -20.0, Tie::Corner))]);
    let translate = |name: &str, options: &str| {
        peer(
            folder.path(),
            "gdal_translate",
            &Vec::from_iter(options.split(' ').chain(["source.tif", name])),
        );
    };
    // NGVD29 heights and depths below mean sea level, in US feet; then RD with NAP.
    for (name, options, crs, depth) in [
        ("a.tif", "-a_srs EPSG:26918+5702", "EPSG:26918", 6.096),
        ("b.tif", "-a_srs EPSG:26918+8053", "EPSG:26918", 6.096),
        // With a vertical CRS, GDAL keeps scale and offset as the Z of the georeferencing.
        ("d.tif", "-a_srs EPSG:25831+5709 -ot Int16 -a_scale 0.5 -a_offset -3", "EPSG:25831", 13.0),
        ("c.asc", "-of AAIGrid -a_srs EPSG:7415", "EPSG:28992", 20.0),
    ] {
        translate(name, options);
        let survey = info(&folder, name);
        assert_eq!(survey["crs"], crs, "{name}");
        near(&survey["depth_mean_m"], depth, 1e-4);
    }
    for (name, options, cure) in [
        ("inner.tif", "-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES", "gdalwarp"),
        ("both.tif", "-mask 1 -a_nodata -9999 --config GDAL_TIFF_INTERNAL_MASK YES", "gdalwarp"),
        ("outer.tif", "-mask 1 --config GDAL_TIFF_INTERNAL_MASK NO", "gdalwarp"),
        ("bits.tif", "-ot UInt16 -scale -30 0 30 0 -co NBITS=12", "gdal_translate"),
        ("surfer.grd", "-of GSAG", "gdal_translate"),
        ("feet.bag", "-of BAG -a_srs EPSG:26918+6360", "--units"),
    ] {
        translate(name, options);
        shoalwatch(folder.path(), &format!("info {name}")).refused(&[name, cure]);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn zstd_lzma_and_lerc_hold_what_the_plain_file_does() {
    let bed = |at @ [x, y]: [f64; 2]| {
        if x < 500_020.0 && y < 5_800_030.0 { -9999.0 } else { (100.0 * plane(at)).round() - 1000.0 }
    };
    let folder = folder(&[("source.tif", samples::geotiff(bed, Tie::Corner))]);
    let read = |options: &str| {
        let words = options.split(' ').chain(["-a_nodata", "-9999", "source.tif", "a.tif"]);
        peer(folder.path(), "gdal_translate", &Vec::from_iter(words));
        nearest(folder.path(), "a.tif --units cm --positive down", samples::nodes())
    };
    let (plain, tiles) = (read("-q"), "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16");
    for way in [
        "ZSTD -co BLOCKYSIZE=7",
        "ZSTD -co PREDICTOR=3 -b 1 -b 1",
        "ZSTD -co PREDICTOR=2 -ot Int16 -co ENDIANNESS=BIG",
        &format!("ZSTD -co PREDICTOR=3 -ot Float64 {tiles}"),
        "LZMA",
        &format!("LZMA -ot Int32 -b 1 -b 1 -co INTERLEAVE=BAND {tiles}"),
        "LERC -co BLOCKYSIZE=7",
        "LERC_DEFLATE -ot Int16 -b 1 -b 1",
        &format!("LERC_ZSTD {tiles}"),
    ] {
        assert!(read(&format!("-co COMPRESS={way}")) == plain, "{way}");
    }
}

/// GDAL wrote the same 18 × 18 cells of 12.5 in each, but for one that has no value.
#[test]
fn zstd_lzma_and_lerc_are_read() {
    let files: [&[u8]; 3] = [
        include_bytes!("../../../host/tests/seeds/geotiff/zstd.tif"),
        include_bytes!("../../../host/tests/seeds/geotiff/lzma.tif"),
        include_bytes!("../../../host/tests/seeds/geotiff/lerc.tif"),
    ];
    for file in files {
        let survey = info(folder(&[("a.tif", file)]), "a.tif");
        assert_eq!(survey["soundings"], 323);
        assert_eq!([&survey["depth_min_m"], &survey["depth_max_m"]], [12.5; 2]);
    }
}

/// GDAL wrote 18 × 18 cells of 12.5, in tiles of 16.
#[test]
fn lzw_tiles_that_reach_over_the_edge_are_read() {
    let survey = info(
        folder(&[("a.tif", include_bytes!("../../../host/tests/seeds/geotiff/lzw-tiles.tif"))]),
        "a.tif",
    );
    assert_eq!(survey["soundings"], 324);
    assert_eq!([&survey["depth_min_m"], &survey["depth_max_m"]], [12.5; 2]);
}

/// The netCDF library wrote 30, 40 and 50 "feet MLLW" as packed integers, and no second row.
#[test]
fn unwritten_cells_of_a_packed_netcdf_are_no_data() {
    let survey =
        info(folder(&[("a.nc", include_bytes!("../../../host/tests/seeds/file/unwritten.nc"))]), "a.nc");
    assert_eq!(survey["soundings"], 3);
    near(&survey["depth_mean_m"], 12.192, 1e-4);
}

#[test]
fn an_aux_file_gives_no_data_scale_unit_and_crs() {
    let aux = |unit: &str| {
        let band = format!("<NoDataValue>12</NoDataValue><Scale>0.5</Scale><UnitType>{unit}</UnitType>");
        format!(
            r#"<PAMDataset><SRS>EPSG:32631</SRS><PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>"#
        )
    };
    for (name, grid) in
        [("a.tif", samples::geotiff(spike, Tie::Corner)), ("a.asc", samples::ascii(spike, true))]
    {
        let with = |unit| folder(&[(name, grid.clone()), (&format!("{name}.aux.xml"), aux(unit).into())]);
        let survey = info(with("international foot"), name);
        assert_eq!((survey["soundings"].as_u64(), survey["crs"].as_str()), (Some(599), Some("EPSG:32631")));
        near(&survey["depth_mean_m"], 3.048, 1e-6);
        shoalwatch(with("brasses").path(), &format!("info {name}")).refused(&[name, "brasses", "--units"]);
    }
}

#[test]
fn a_sloping_plane_in_different_formats_shows_no_change() {
    let feet: String =
        samples::nodes().map(|[x, y]| format!("{};{y};{x}\n", -plane([x, y]) / 0.3048)).collect();
    let mut files = samples::all(plane);
    files.push(("feet", format!("Elevation (ft);North;East\n{feet}").into()));
    let folder = folder(&files);
    for other in ["tiff-centre", "ascii-corner", "netcdf", "laz", "feet"] {
        shoalwatch(folder.path(), &format!("analyse bag@2018 {other}@2019 --uncertainty 0.01 --out result"))
            .ok();
        assert!(table(folder.path().join("result/findings.csv")).is_empty(), "{other}");
        let rates = Tiff::open(folder.path().join("result/trend.tif")).bands.remove(0);
        assert!(rates.contains(&0.0) && rates.iter().all(|rate| rate.is_nan() || *rate == 0.0), "{other}");
    }
}

#[test]
fn a_time_axis_makes_a_series() {
    let surveys = infos(folder(&[("a.nc", samples::netcdf(&[|_| 20.0, |_| 19.9]))]), "a.nc");
    assert_eq!([&surveys[0]["date"], &surveys[1]["date"]], ["2019-01-01", "2020-01-01"]);
    near(&surveys[1]["depth_mean_m"], 19.9, 1e-9);
}

#[test]
fn a_result_in_a_zip_is_passed_over() {
    let survey = b"1000 2000 10\n1010 2000 11\n";
    let members: [(&str, &[u8]); 4] = [
        ("a.xyz", survey),
        ("r/run.json", b"{}"),
        ("r/report.html", b""),
        ("r/lines.csv", b"x,y,z\n1000,2010,3\n"),
    ];
    assert_eq!(info(folder(&[("a.zip", samples::zip(&members))]), "a.zip")["soundings"], 2);
}

#[test]
fn a_zip_is_read_like_a_folder() {
    let members: [(&str, &[u8]); 4] = [
        ("YB_20220915.XYZ", b"500000 5800000 10\n"),
        ("YB_20220915_A.XYZ", b"500000 5800000 10\n500001 5800000 10\n"),
        ("YB_20220915_A.prj", b"EPSG:32631"),
        ("../../YB.XML", b"<a/>"),
    ];
    let survey = info(folder(&[("a.zip", samples::zip(&members))]), "a.zip");
    assert_eq!(
        serde_json::json!([survey["soundings"], survey["date"], survey["crs"]]),
        serde_json::json!([2, "2022-09-15", "EPSG:32631"])
    );
    assumes(&survey, "thinned");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (name, bytes) in samples::all(plane).into_iter().filter(|(name, _)| *name != "text") {
        for length in [20, bytes.len() / 2, bytes.len() * 9 / 10] {
            let run = shoalwatch(folder(&[(name, &bytes[..length])]).path(), &format!("info {name}"));
            assert!(
                !run.stderr.contains("panicked") && run.status == 2,
                "{name} of {length} bytes: {}",
                run.stderr
            );
            run.refused(&[name]);
        }
    }
}

#[test]
fn limits_refuse_before_any_work() {
    let mut zip = samples::zip(&[("a.xyz", b"1000 2000 10\n")]);
    let directory = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    zip[directory + 24..][..4].copy_from_slice(&0xF000_0000_u32.to_le_bytes());
    // The first key of a tree of chunks is the size of a chunk.
    let mut bag = include_bytes!("../../../host/tests/seeds/file/grid.bag").to_vec();
    let tree = bag.windows(5).position(|bytes| bytes == b"TREE\x01").unwrap();
    bag[tree + 24..][..4].copy_from_slice(&0xF000_0000_u32.to_le_bytes());
    let folder = folder(&[
        ("a.bag", bag),
        ("a.asc", b"ncols 1000000\nnrows 1000000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3".to_vec()),
        ("a.zip", zip),
        ("a.gz", samples::gzip(&samples::gzip(&samples::gzip(b"1000 2000 10\n")))),
    ]);
    shoalwatch(folder.path(), "info a.asc").refused(&["a.asc", "limit"]);
    shoalwatch(folder.path(), "info a.bag").refused(&["a.bag", "larger than the file"]);
    shoalwatch(folder.path(), "info a.zip").refused(&["a.zip", "limit"]);
    shoalwatch(folder.path(), "info a.gz").refused(&["a.gz", "unpack it"]);
}
