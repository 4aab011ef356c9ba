// Turns transfers of a byte into tokens. A last transfer that holds a byte becomes two tokens. A
// transfer without a byte is skipped, unless it is a sync.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_byte_input (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_keep, sink_beat_last, sink_beat_user,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  reg closing;  // The last byte has gone, and the end token has not.
  wire has_byte;

  assign has_byte = sink_beat_keep != 1'b0;
  assign sink_ready = source_ready && !closing;
  assign source_valid = closing || (sink_valid && (has_byte || sink_beat_last || sink_beat_user));
  assign source_beat_data = sink_beat_data;
  assign source_beat_end = closing || !(has_byte || sink_beat_user);
  assign source_beat_error = sink_beat_user && !closing;

  always @(posedge clock) begin
    if (reset) closing <= 1'b0;
    else if (source_valid && source_ready) closing <= !source_beat_end && sink_beat_last;
  end
endmodule
`default_nettype wire
