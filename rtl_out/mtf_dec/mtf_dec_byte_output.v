// Turns tokens into transfers of a byte. The end token becomes a last transfer without a byte.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_byte_output (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_keep, source_beat_last, source_beat_user,
  input  wire source_ready
);
  assign sink_ready = source_ready;
  assign source_valid = sink_valid;
  assign source_beat_data = sink_beat_end ? 8'd0 : sink_beat_data;
  assign source_beat_keep = !sink_beat_end;
  assign source_beat_last = sink_beat_end;
  assign source_beat_user = sink_beat_end && sink_beat_error;

  wire unused = &{1'b0, reset, clock};
endmodule
`default_nettype wire
