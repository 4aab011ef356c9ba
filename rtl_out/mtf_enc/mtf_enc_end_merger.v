// Holds each transfer until the next shows whether it is the last of its packet.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_end_merger (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire [1:0] sink_beat_keep,
  input  wire sink_beat_last, sink_beat_user,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire [1:0] source_beat_keep,
  output wire source_beat_last, source_beat_user,
  input  wire source_ready
);
  reg held_last, held_user, holding;
  reg [1:0] held_keep;
  reg [15:0] held_data;
  wire merges;  // The arriving transfer only ends the packet of the one held.

  assign merges = holding && !held_last && (sink_beat_keep == 2'd0);
  assign sink_ready = source_ready;
  assign source_valid = holding && (held_last || sink_valid);
  assign source_beat_data = held_data;
  assign source_beat_keep = held_keep;
  assign source_beat_last = merges ? 1'b1 : held_last;
  assign source_beat_user = merges ? sink_beat_user : held_user;

  always @(posedge clock) begin
    if (source_ready) begin
      if (sink_valid) begin
        held_data <= sink_beat_data;
        held_keep <= sink_beat_keep;
        held_last <= sink_beat_last;
        held_user <= sink_beat_user;
        holding <= !merges;
      end else if (source_valid) holding <= 1'b0;
    end
    if (reset) holding <= 1'b0;
  end
endmodule
`default_nettype wire
