//! Every public path of the last release, 8d20470. This file only has to compile.
//!
//! Add to it after a release. Never change what is here: a line that no longer compiles is a
//! program of a user's that no longer compiles.

#![expect(unused_variables, dead_code, reason = "naming an item is the whole test")]
// A variant that is gone would be read as a new variable, which matches anything.
#![deny(non_snake_case)]

use std::fmt::Debug;
use std::time::Duration;

type Output = fn(&[u8]);

/// Names a type's functions and constants.
macro_rules! members {
    ($type:ty: $($member:ident),+) => { $(let _ = <$type>::$member;)+ };
}

/// Names an enum's variants. Without `..` there may be no others.
macro_rules! variants {
    ($enum:ident: $($variant:pat),+) => {
        let _ = |value: $enum| {
            use $enum::*;
            match value { $($variant => ()),+ }
        };
    };
    ($enum:ident, ..: $($variant:pat),+) => { variants!($enum: $($variant),+, _) };
}

macro_rules! implements {
    ($type:ty: $($trait:path),+) => {{
        fn check<T: $($trait +)+>() {}
        check::<$type>();
    }};
}

fn ctxd() {
    use ctxd::{Canvas, SizeError};

    let _: fn(u32, u32, usize) -> Result<Canvas, SizeError> = Canvas::new;
    let _: fn(&mut Canvas, &[u8]) = Canvas::feed;
    let _: fn(&mut Canvas) = Canvas::finish;
    let _: fn(&Canvas) -> Vec<u8> = Canvas::pixels;
    let _: fn(&mut Canvas) -> Vec<String> = Canvas::take_diagnostics;
    let _: fn() -> std::process::ExitCode = ctxd::main;
    implements!(SizeError: std::error::Error, Send, Sync);
}

fn protocol_ctx() {
    use ctxd_protocol::ctx::{
        BlendMode, Buffer, ColorModel, Command, CompositingMode, Dialect, Extend, FillRule,
        FixedBuffer, Form, FrameEnd, LineCap, LineJoin, MAX_VALUES, Op, Parser, PixelFormat,
        Position, Problem, ProblemKind, Sink, TextAlign, TextBaseline, TextDirection, Unit, Value,
        Writer,
    };

    implements!(FixedBuffer<8>: Clone, Debug, Default, Send, Sync);
    let _ = |Command { op, values, model, text, data, .. }| ();
    members!(Command: new, in_model, with_strings);
    implements!(Command: Clone, Copy, Debug, Send, Sync);
    let _ = MAX_VALUES;
    variants!(Unit: Plain, Percent, Cells, PercentOfHeight, PercentOfWidth);
    implements!(Unit: Clone, Copy, Debug, Default, Eq, Send, Sync);
    let _ = |Value { number, unit }| ();
    members!(Value: percent, cells);
    implements!(Value: Clone, Copy, Debug, Default, Send, Sync);
    let _ = |Position { line, column }| ();
    members!(Position: START);
    implements!(Position: Clone, Copy, Debug, std::fmt::Display, Eq, Ord, Send, Sync);
    variants!(BlendMode, ..:
        Normal, Multiply, Screen, Overlay, Darken, Lighten, ColorDodge, ColorBurn, HardLight,
        SoftLight, Difference, Exclusion, Hue, Saturation, Color, Luminosity, Divide, Addition,
        Subtract
    );
    members!(BlendMode: ALL, name);
    implements!(BlendMode: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(ColorModel, ..: Gray, GrayA, Rgb, Rgba, Cmyk, Cmyka, Lab, LabA, Lch, LchA);
    members!(ColorModel: ALL, name, components);
    implements!(ColorModel: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(CompositingMode, ..:
        SourceOver, Copy, SourceIn, SourceOut, SourceAtop, Clear, DestinationOver, Destination,
        DestinationIn, DestinationOut, DestinationAtop, Xor
    );
    members!(CompositingMode: ALL, name);
    implements!(CompositingMode: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Extend, ..: None, Repeat, Reflect, Pad);
    members!(Extend: ALL, name);
    implements!(Extend: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(FillRule, ..: Winding, EvenOdd);
    members!(FillRule: ALL, name);
    implements!(FillRule: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(LineCap, ..: None, Round, Square);
    members!(LineCap: ALL, name);
    implements!(LineCap: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(LineJoin, ..: Bevel, Round, Miter);
    members!(LineJoin: ALL, name);
    implements!(LineJoin: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(PixelFormat, ..:
        Gray8, GrayA8, Rgb8, Rgba8, Bgra8, Rgb565, Rgb565Swapped, Rgb332, RgbaFloat, GrayFloat,
        GrayAFloat, Gray1, Cmyk8, CmykaFloat, Cmyka8, Gray2, Yuv420, Gray4
    );
    members!(PixelFormat: ALL, bits);
    implements!(PixelFormat: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(TextAlign, ..: Start, End, Justify, Center, Left, Right);
    members!(TextAlign: ALL, name);
    implements!(TextAlign: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(TextBaseline, ..: Alphabetic, Top, Hanging, Middle, Ideographic, Bottom);
    members!(TextBaseline: ALL, name);
    implements!(TextBaseline: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(TextDirection, ..: Inherit, Ltr, Rtl);
    members!(TextDirection: ALL, name);
    implements!(TextDirection: Clone, Copy, Debug, Eq, Send, Sync);
    members!(Parser<FixedBuffer<8>>:
        new, dialect, set_dialect, fix_dialect, set_lossy, position, restart_position, reset, skip
    );
    implements!(Parser<FixedBuffer<8>>: Debug, Send, Sync);
    let _ = |Problem { position, kind, .. }| ();
    members!(Problem: is_error, suggestion);
    implements!(Problem: Clone, Copy, Debug, std::fmt::Display, Eq, Send, Sync);
    variants!(ProblemKind, ..:
        UnknownWord(_), UnknownChoice(_, _), Incomplete { name, wanted, given, ran }, StrayNumber,
        StrayString, NeedsString(_), NoDigits, NotFinite, TooManyValues, TooLong, BadAscii85,
        Unterminated
    );
    implements!(ProblemKind: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Op, ..:
        MoveTo, RelMoveTo, LineTo, RelLineTo, HorLineTo, RelHorLineTo, VerLineTo, RelVerLineTo,
        CurveTo, RelCurveTo, SmoothTo, RelSmoothTo, QuadTo, RelQuadTo, SmoothQuadTo,
        RelSmoothQuadTo, ArcTo, RelArcTo, SvgArcTo, RelSvgArcTo, Arc, Rectangle, RoundRectangle,
        ClosePath, BeginPath, Fill, Stroke, Clip, Preserve, Paint, FillRect, StrokeRect, Save,
        Restore, StartGroup, EndGroup, Translate, Rotate, Scale, Transform, Matrix, Identity,
        ViewBox, Color, StrokeSource, LinearGradient, RadialGradient, ConicGradient, AddStop,
        DefineTexture, Texture, SourceTransform, ImageSmoothing, Extend, GlobalAlpha,
        CompositingMode, BlendMode, FillRule, LineWidth, LineCap, LineJoin, MiterLimit, LineDash,
        LineDashOffset, ShadowColor, ShadowBlur, ShadowOffsetX, ShadowOffsetY, Text, Kern,
        StrokeText, Glyph, Font, FontSize, TextAlign, TextBaseline, LineHeight, WrapLeft,
        WrapRight, StartFrame, Reset, EndFrame, Done, NewPage, TextDirection, StrokePos, Feather,
        ColorSpace, DefineGlyph, KerningPair, DefineFont
    );
    members!(Op: ALL, codes, names, name, choices);
    implements!(Op: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Form: Long, Compact);
    implements!(Form: Clone, Copy, Debug, Eq, Send, Sync);
    members!(Writer<Output>:
        start_frame, end_frame, done, close_path, begin_path, fill, stroke, clip, preserve, paint,
        save, restore, start_group, end_group, identity, stroke_source, line_cap, line_join,
        fill_rule, compositing_mode, blend_mode, extend, text_align, text_baseline, line_dash,
        glyph, font, define_texture, image_smoothing, new, with_decimals, command, comment,
        end_line, restart
    );
    implements!(Writer<Output>: Debug, Send, Sync);
    variants!(Dialect: V2020, V2024);
    implements!(Dialect: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(FrameEnd: Flush, Done);
    implements!(FrameEnd: Clone, Copy, Debug, Eq, Send, Sync);

    let _ = |parser: &mut Parser<Own>, sink: &mut Own| {
        let _: (usize, Option<FrameEnd>) = parser.feed(b"", sink);
        let _: [Option<FrameEnd>; 3] =
            [parser.separate(sink), parser.pause(sink), parser.finish(sink)];
    };
    let _ = |writer: &mut Writer<Output>| {
        writer.move_to(0.0, 0.0).rel_move_to(0.0, 0.0);
        writer.line_to(0.0, 0.0).rel_line_to(0.0, 0.0);
        writer.hor_line_to(0.0).rel_hor_line_to(0.0);
        writer.ver_line_to(0.0).rel_ver_line_to(0.0);
        writer.curve_to(0.0, 0.0, 0.0, 0.0, 0.0, 0.0).rel_curve_to(0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
        writer.smooth_to(0.0, 0.0, 0.0, 0.0).rel_smooth_to(0.0, 0.0, 0.0, 0.0);
        writer.quad_to(0.0, 0.0, 0.0, 0.0).rel_quad_to(0.0, 0.0, 0.0, 0.0);
        writer.smooth_quad_to(0.0, 0.0).rel_smooth_quad_to(0.0, 0.0);
        writer.arc_to(0.0, 0.0, 0.0, 0.0, 0.0).rel_arc_to(0.0, 0.0, 0.0, 0.0, 0.0);
        writer.arc(0.0, 0.0, 0.0, 0.0, 0.0, 0.0).rectangle(0.0, 0.0, 0.0, 0.0);
        writer.round_rectangle(0.0, 0.0, 0.0, 0.0, 0.0).translate(0.0, 0.0);
        writer.rotate(0.0).scale(0.0, 0.0);
        writer.transform(0.0, 0.0, 0.0, 0.0, 0.0, 0.0).view_box(0.0, 0.0, 0.0, 0.0);
        writer.gray(0.0).graya(0.0, 0.0);
        writer.rgb(0.0, 0.0, 0.0).rgba(0.0, 0.0, 0.0, 0.0);
        writer.cmyk(0.0, 0.0, 0.0, 0.0).lab(0.0, 0.0, 0.0);
        writer.lch(0.0, 0.0, 0.0).linear_gradient(0.0, 0.0, 0.0, 0.0);
        writer.radial_gradient(0.0, 0.0, 0.0, 0.0, 0.0, 0.0).conic_gradient(0.0, 0.0, 0.0, 0.0);
        writer.add_stop(0.0, 0.0, 0.0, 0.0, 0.0).global_alpha(0.0);
        writer.line_width(0.0).miter_limit(0.0);
        writer.line_dash_offset(0.0).shadow_color(0.0, 0.0, 0.0, 0.0);
        writer.shadow_blur(0.0).shadow_offset_x(0.0);
        writer.shadow_offset_y(0.0).font_size(0.0);
        writer.line_height(0.0).wrap_left(0.0);
        writer.wrap_right(0.0).text("");
        writer.stroke_text("").texture("", 0.0, 0.0);
    };

    struct Own;
    impl Sink for Own {
        fn command(&mut self, _: Command<'_>, _: Position) {}
        fn problem(&mut self, _: Problem<'_>) {}
        fn comment(&mut self, _: &[u8], _: Position) {}
    }
    impl Buffer for Own {
        fn append(&mut self, _: &[u8]) -> bool {
            false
        }
        fn bytes(&self) -> &[u8] {
            &[]
        }
        fn clear(&mut self) {}
    }
}

fn protocol_escape() {
    use ctxd_protocol::escape::{ACKNOWLEDGEMENT, Control, ENVELOPE_END, Envelope, Scanner, Token};

    members!(Scanner: set_terminal, next);
    implements!(Scanner: Clone, Debug, Default, Send, Sync);
    variants!(Token, ..: Text(_), Control(_), Other, Open(_), Payload(_), Close, Abandon);
    implements!(Token: Clone, Copy, Debug, Eq, Send, Sync);
    let _ = ENVELOPE_END;
    let _ = ACKNOWLEDGEMENT;
    variants!(Control, ..:
        Enter(_), EventsOn(_), EventsOff, EnterAlternateScreen, LeaveAlternateScreen, Clear,
        Reset, AskStatus, AskCursor, AskTerminal, AskMode(_), AskCanvasSize, AskCellSize,
        AskGridSize
    );
    members!(Control: for_mode);
    implements!(Control: Clone, Copy, Debug, std::fmt::Display, Eq, Send, Sync);
    variants!(Envelope, ..: Gsk, Guil, Istf, Set, Auth, Errors);
    members!(Envelope: ALL, name);
    implements!(Envelope: Clone, Copy, Debug, std::fmt::Display, Eq, Send, Sync);
    let _: String = Envelope::ALL[0].around("").to_string();
}

fn protocol_event() {
    use ctxd_protocol::event::{Action, Event, Reader};

    variants!(Action: Press, Move, Release);
    implements!(Action: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Event, ..:
        Pointer { action, x, y, button }, Mouse { action, x, y, dragging }, Key(_), Message(_),
        Interface { name, arguments }, Acknowledgement
    );
    members!(Event: parse);
    implements!(Event: Clone, Copy, Debug, std::fmt::Display, Eq, Send, Sync);
    members!(Reader<8>: new, push);
    implements!(Reader<8>: Clone, Debug, Default, Send, Sync);
}

fn protocol_link() {
    use ctxd_protocol::link::{
        Abilities, Color, Device, Encoder, Host, Info, Input, MAX_PIXELS_WIDTH, MAX_SIDE,
        MIN_BUFFER, Notice, Packet, PacketWriter, PixelFormat, ReadBack, Rect, Screen, VERSION,
        WriteOnly,
    };

    members!(Encoder: new, owes_pixels, packet);
    implements!(Encoder: Send, Sync);
    let _ = MAX_PIXELS_WIDTH;
    members!(Packet: as_bytes);
    implements!(Packet: Clone, Copy, Send, Sync);
    members!(PacketWriter: is_full, fill, copy, brightness, begin_pixels, pixels, finish);
    implements!(PacketWriter: Send, Sync);
    members!(Device: new, is_connected);
    implements!(Device: Send, Sync);
    members!(Host: new, is_connected, is_idle, room, queue, deadline, restart);
    implements!(Host: Send, Sync);
    variants!(Notice, ..: Connected(_), Unsupported, Input(_));
    implements!(Notice: Clone, Copy, Debug, Eq, Send, Sync);
    members!(Abilities: NONE, READ_BACK, BRIGHTNESS, TOUCH, BUTTONS, contains);
    implements!(Abilities: Clone, Copy, Debug, Default, Eq, Send, Sync);
    let _ = |Info { width, height, format, abilities, buffer, .. }| ();
    implements!(Info: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Input, ..: Press(_, _), Move(_, _), Release(_, _), ButtonDown(_), ButtonUp(_));
    implements!(Input: Clone, Copy, Debug, Eq, Send, Sync);
    let _ = MAX_SIDE;
    let _ = MIN_BUFFER;
    let _ = VERSION;
    variants!(PixelFormat, ..: Rgb565, Rgb888, Gray8, Mono);
    members!(PixelFormat: bits);
    implements!(PixelFormat: Clone, Copy, Debug, Eq, Send, Sync);
    let _ = |Rect { x, y, width, height }| ();
    members!(Rect: new);
    implements!(Rect: Clone, Copy, Debug, Default, Eq, Send, Sync);
    let ReadBack(()) = ReadBack(());
    let WriteOnly(()) = WriteOnly(());

    let _ = |host: &mut Host, now: Duration, output: Output| {
        host.receive(b"", now, |_: Notice| ());
        host.transmit(now, output);
    };
    fn device<S: Screen>(
        device: &mut Device,
        screen: &mut S,
        input: Input,
        output: Output,
    ) -> bool {
        let _: fn(&mut S) -> &mut S::Target = S::target;
        members!(S: abilities, read, set_brightness, copy);
        device.announce(output);
        let _ = device.receive(b"", screen, output);
        device.input(input, output)
    }
    fn color<C: Color>() -> (PixelFormat, u32) {
        (C::FORMAT, C::from_link(0).to_link())
    }
}

fn firmware_sim_client() {
    use firmware_sim::client::{Args, run, run_until};

    let _ = |Args { pty_link, baud, seed, .. }| ();
    members!(Args: new);
    implements!(Args: Send, Sync);
    let _ = run;
    let _ = run_until;
}

fn firmware_sim_display() {
    use firmware_sim::display::{
        Args, Config, Display, Input, Model, Overflow, Picture, PixelFormat, PtyDisplay, Report,
        run,
    };

    let _ = |Report { bytes_received, bytes_sent, pixels_drawn, violations, .. }| ();
    implements!(Report: Clone, Debug, Default, std::fmt::Display, Send, Sync);
    implements!(Args: Send, Sync);
    let _ = run;
    let _ = |Config {
                 model,
                 size,
                 baud,
                 faults,
                 distinct_writes,
                 firmware,
                 format,
                 read_back,
                 buffer,
                 overflow,
                 ..
             }| ();
    members!(Config: new);
    implements!(Config: Clone, Debug, Send, Sync);
    variants!(Model, ..: Link, TuringA, TuringC, Xuanfang, Weact, Nextion);
    members!(Model: is_usb);
    implements!(Model: Clone, Copy, Debug, Eq, Send, Sync);
    variants!(Overflow: Queued, New);
    implements!(Overflow: Clone, Copy, Debug, Default, Eq, Send, Sync);
    let _: Option<Input> = None;
    let _: Option<PixelFormat> = None;
    members!(PtyDisplay: start, display, input, power_cycle, has_stopped, stop);
    implements!(PtyDisplay: Send, Sync);
    let _ = |Picture { width, height, format, pixels, .. }| ();
    members!(Picture: to_rgb, save);
    implements!(Picture: Clone, Eq, Send, Sync);
    members!(Display:
        new, write, read, set_host_baud, queued, next_event, advance, input, power_cycle, picture,
        brightness, report
    );
    implements!(Display: Send);
}

fn firmware_sim_line() {
    use firmware_sim::line::{Arrival, Faults, Line, transfer_time};

    let _ = transfer_time;
    let _ = |Faults { drop, flip, seed }| ();
    implements!(Faults: Clone, Copy, Debug, Default, Send, Sync);
    let _ = |Arrival { byte, time, first, queued_behind, .. }| ();
    implements!(Arrival: Clone, Copy, Debug, Send, Sync);
    members!(Line: new, set_baud, write, pop, read, queued, last_arrival, clear);
    implements!(Line: Send, Sync);
}

fn firmware_sim_pty() {
    use firmware_sim::pty::Pty;

    members!(Pty: open, path, host_baud, read, write);
    implements!(Pty: Send, Sync);
}
