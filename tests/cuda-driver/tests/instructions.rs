//! The interpreter against the manual: each instruction at its edges, and each fault.

use farness_cuda_stand_in::ptx::{Kernel, Memory, Shape};

/// Runs `body` in one block. It finds its thread's number in `t`, and leaves its result in `r` or
/// `rd`. `data` points at 16 bytes, of which the first 8 hold the words 5 and 7.
fn run(body: &str, threads: u32) -> Result<Vec<u64>, String> {
    let ptx = format!(
        ".entry test(.param .u64 first, .param .u64 second) {{
            .reg .pred p, q; .reg .b32 t, r, x, y; .reg .b64 rd, xd, data, out;
            ld.param.u64 data, [first]; ld.param.u64 out, [second];
            mov.u32 t, %tid.x; mov.u32 r, 0; mov.u64 rd, 0;
            {body};
            cvt.u64.u32 xd, r; or.b64 rd, rd, xd;
            mad.wide.u32 out, t, 8, out; st.global.u64 [out], rd;
        }}"
    );
    let mut memory = Memory::default();
    let mut results = vec![0; 8 * threads as usize];
    let (data, out) = (memory.allocate(16), memory.allocate(results.len()));
    memory.upload(data, &[5, 0, 0, 0, 7, 0, 0, 0])?;
    memory.upload(out, &results)?;
    Kernel::parse_all(&ptx)?[0].run(Shape { blocks: 1, threads }, &[data, out], &mut memory)?;
    memory.download(out, &mut results)?;
    Ok(results.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect())
}

/// Checks each case in a lone thread and in a full warp, which take different paths.
fn assert_values(cases: &[(&str, u64)]) {
    for &(body, value) in cases {
        for threads in [1, 32] {
            assert_eq!(run(body, threads), Ok(vec![value; threads as usize]), "{body}");
        }
    }
}

#[test]
fn integers() {
    assert_values(&[
        ("add.s32 x, -1, 2; cvt.u64.u32 rd, x", 1),
        ("sub.s32 r, 1, 2", 0xffff_ffff),
        ("abs.s32 r, -9", 9),
        ("mul.wide.u32 rd, -1, 2", 0x1_ffff_fffe),
        ("mul.wide.s32 rd, -1, 2", -2i64 as u64),
        ("mul.hi.u32 r, -1, -1", 0xffff_fffe),
        ("mul.hi.s32 r, -1, 5", 0xffff_ffff),
        ("mul.hi.u64 rd, -1, -1", u64::MAX - 1),
        ("mad.lo.s32 r, 0x10000, 0x10001, 3", 0x10003),
        ("div.s32 r, -7, 2", -3i32 as u32 as u64),
        ("div.u32 r, -7, 2", 0x7fff_fffc),
        ("rem.s32 r, -7, 2", 0xffff_ffff),
        ("min.s32 r, -1, 1", 0xffff_ffff),
        ("min.u32 r, -1, 1", 1),
        ("max.s64 rd, -1, 1", 1),
        ("setp.lt.s32 p, -1, 0; selp.b32 r, 3, 4, p", 3),
        ("setp.lt.u32 p, -1, 0; not.pred q, p; @q mov.u32 r, 6; @!q mov.u32 r, 7", 6),
        ("add.cc.u32 x, -1, 1; addc.u32 r, 2, 3", 6),
        ("sub.cc.u64 xd, 0, 1; subc.u64 rd, 5, 1", 3),
    ]);
}

#[test]
fn bits() {
    assert_values(&[
        ("shl.b32 r, 1, 32", 0),
        ("shl.b64 rd, 1, 64", 0),
        ("shr.u32 r, -1, 28", 15),
        ("shr.s32 r, 0x80000000, 99", 0xffff_ffff),
        ("shf.l.wrap.b32 r, 0xa0000000, 1, 36", 0x1a),
        ("shf.r.clamp.b32 r, 1, 2, 36", 2),
        ("popc.b32 r, -1", 32),
        ("clz.b32 r, 0", 32),
        ("clz.b64 r, 256", 55),
        ("brev.b32 r, 6", 0x6000_0000),
        ("bfind.u32 r, 0", 0xffff_ffff),
        ("bfind.s32 r, -5", 2),
        ("bfind.shiftamt.u32 r, 4", 29),
        ("bfe.u32 r, 0xabcd, 4, 8", 0xbc),
        ("bfe.s32 r, 0xabcd, 4, 8", 0xffff_ffbc),
        ("bfe.u32 r, -1, 28, 8", 15),
        ("bfi.b32 r, 0x123, 0xffff, 4, 8", 0xf23f),
        ("prmt.b32 r, 0x03020180, 0x07060504, 0x8741U", 0xff07_0401),
        ("mov.b64 rd, {-1, 2}", 0x2_ffff_ffff),
        ("{ .reg .b32 low; mov.b64 {low, r}, 0x500000007; } mov.u32 x, 0", 5),
    ]);
}

#[test]
fn floats_and_conversions() {
    assert_values(&[
        ("add.rn.f32 r, 0f4B800000, 0f3F800000", 0x4b80_0000),
        ("div.rn.f64 rd, 0d3FF0000000000000, 0d4008000000000000", (1f64 / 3.0).to_bits()),
        ("fma.rn.f32 r, 0f3F800001, 0f3F800001, 0fBF800002", 2f32.powi(-46).to_bits().into()),
        ("min.f32 r, 0f7FC00000, 0f3F800000", 0x3f80_0000),
        ("min.f32 r, 0f00000000, 0f80000000", 0x8000_0000),
        ("max.f32 r, 0f80000000, 0f00000000", 0),
        ("copysign.f32 r, 0fC0000000, 0f3F800000", 0xbf80_0000),
        ("setp.ne.f32 p, 0f7FC00000, 0f3F800000; selp.b32 r, 1, 2, p", 2),
        ("setp.geu.f32 p, 0f7FC00000, 0f3F800000; selp.b32 r, 1, 2, p", 1),
        ("cvt.s64.s32 rd, 0xffffffff", u64::MAX),
        ("cvt.s32.s8 r, 0x180", 0xffff_ff80),
        ("cvt.rn.f32.u64 r, 0x8000008000000001", 0x5f00_0001),
        ("cvt.rn.f64.s32 rd, -2", (-2f64).to_bits()),
        ("cvt.rzi.u32.f32 r, 0fBF800000", 0),
        ("cvt.rzi.s32.f32 r, 0f7F800000", 0x7fff_ffff),
        ("cvt.rni.s32.f32 r, 0f40200000", 2),
        ("cvt.f64.f32 rd, 0f3FC00000", 1.5f64.to_bits()),
    ]);
}

#[test]
fn loads_and_stores() {
    assert_values(&[
        ("ld.global.nc.v2.u32 {x, r}, [data]", 7),
        ("add.s64 xd, data, 8; ld.relaxed.sys.u32 r, [xd+-8]", 5),
        ("st.volatile.global.u8 [data+1], 0x1ff; ld.volatile.global.s16 r, [data]", 0xffff_ff05),
        (
            ".local .align 8 .b8 own[8]; st.local.v2.u32 [own], {1, 2}; ld.u64 rd, [own]",
            0x2_0000_0001,
        ),
    ]);
}

#[test]
fn atomics() {
    for (operation, after) in [
        ("add.u32 x, [data], -1", 4),
        ("min.u32 x, [data], -1", 5),
        ("min.s32 x, [data], -1", 0xffff_ffff),
        ("max.u32 x, [data], 9", 9),
        ("and.b32 x, [data], 6", 4),
        ("or.b32 x, [data], 6", 7),
        ("xor.b32 x, [data], 6", 3),
        ("exch.b32 x, [data], 6", 6),
        ("inc.u32 x, [data], 5", 0),
        ("dec.u32 x, [data], 5", 4),
        ("cas.b32 x, [data], 5, 8", 8),
        ("cas.b32 x, [data], 4, 8", 5),
        ("add.f32 x, [data], 0f00000001", 0),
    ] {
        let body = format!("atom.global.{operation}; ld.u32 y, [data]; mov.b64 rd, {{y, x}}");
        assert_eq!(run(&body, 1), Ok(vec![5 << 32 | after]), "{operation}");
    }
    let carry = "red.global.add.u64 [data], 0x80000000; bar.sync 0; ld.u64 rd, [data]";
    assert_eq!(run(carry, 32), Ok(vec![23 << 32 | 5; 32]));
}

#[test]
fn threads_diverge_and_meet() {
    let check = |body: &str, expected: fn(u64) -> u64| {
        assert_eq!(run(body, 64), Ok((0..64).map(expected).collect()), "{body}");
    };
    check("shfl.sync.bfly.b32 r, t, 5, 31, -1", |t| t ^ 5);
    check("shfl.sync.up.b32 r, t, 2, 0, -1", |t| if t % 32 < 2 { t } else { t - 2 });
    check("shfl.sync.down.b32 x|p, t, 3, 31, -1; @p mov.u32 r, x", |t| {
        u64::from(t % 32 < 29) * (t + 3)
    });
    check("shfl.sync.idx.b32 r, t, 1, 0x181f, -1", |t| t / 8 * 8 + 1);
    check("setp.lt.u32 p, t, 35; vote.sync.ballot.b32 r, !p, -1", |t| t / 32 * 0xffff_fff8);
    check("setp.lt.u32 p, t, 35; vote.sync.all.pred q, p, -1; selp.b32 r, 1, 0, q", |t| 1 - t / 32);
    let triangle = "mov.u32 x, 0; mov.u32 y, 0;
        again: add.u32 y, y, x; add.u32 x, x, 1; setp.le.u32 p, x, t; @p bra again;
        shfl.sync.bfly.b32 r, y, 1, 31, -1";
    check(triangle, |t| (0..=t ^ 1).sum());
    let two_places = "and.b32 x, t, 1; setp.eq.u32 p, x, 0; @p bra even;
        shfl.sync.bfly.b32 r, 100, 1, 31, -1; bra done;
        even: shfl.sync.bfly.b32 r, t, 1, 31, -1; done: mov.u32 x, 0";
    check(two_places, |t| if t % 2 == 0 { 100 } else { t - 1 });
    let mirror = ".shared .align 4 .b8 cells[256]; mad.lo.s32 x, t, 4, cells; st.shared.u32 [x], t;
        bar.sync 0; mad.lo.s32 x, t, -4, cells; ld.shared.u32 r, [x+252]";
    check(mirror, |t| 63 - t);
}

#[test]
fn faults_are_loud() {
    for (body, message) in [
        ("sin.approx.f32 r, x", "unknown instruction or operand in `sin.approx.f32 r, x`"),
        ("add.sat.s32 r, 1, 1", "unknown instruction"),
        ("add.s32 r, 1, 1, 1", "unknown instruction"),
        ("mov.u32 r, %clock", "unknown instruction or operand"),
        ("bra nowhere", "unknown label"),
        ("ld.global.u32 r, [data+16]", "out-of-bounds access: 4 bytes at byte 16 of 16"),
        ("st.global.u32 [data+-4], 0", "out-of-bounds"),
        (".local .align 4 .b8 own[4]; st.local.u32 [own+4], 0", "out-of-bounds"),
        ("ld.global.u64 rd, [data+4]", "misaligned"),
        ("ld.global.v2.u32 {x, y}, [data+4]", "misaligned"),
        ("st.volatile.u16 [data+8], 0; ld.volatile.u32 r, [data+8]", "uninitialised"),
        ("atom.global.or.b32 r, [data+8], 1", "uninitialised"),
        (
            "div.u32 r, 1, t",
            "kernel test, block 0: thread 0: division by zero, at `div.u32 r, 1, t`",
        ),
        ("setp.eq.u32 p, t, 9; @p trap", "thread 9: the kernel panicked"),
        ("setp.eq.u32 p, t, 9; @p ret; shfl.sync.bfly.b32 r, t, 1, 31, -1", "reads lane 9"),
        ("shfl.sync.bfly.b32 r, t, 1, 31, 3", "not in its own mask"),
        ("setp.eq.u32 p, t, 9; @p bar.sync 0; bar.warp.sync -1", "deadlock"),
        ("again: bra again", "endless loop"),
        (".shared .align 4 .b8 cells[49153]", "V100's limits"),
    ] {
        let error = run(body, 32).expect_err(body);
        assert!(error.contains(message), "{body}: {error}");
    }
    assert!(run("ret", 1025).unwrap_err().contains("V100's limits"));
    assert!(Shape { blocks: 1 << 31, threads: 1 }.check().is_err());
    assert!(Shape { blocks: 0, threads: 1 }.check().is_err());
}

#[test]
fn freed_and_unwritten_memory_cannot_be_copied() {
    let mut memory = Memory::default();
    let address = memory.allocate(4);
    assert!(memory.download(address, &mut [0; 4]).unwrap_err().contains("uninitialised"));
    memory.free(address).unwrap();
    assert!(memory.upload(address, &[0; 4]).unwrap_err().contains("no live allocation"));
}
