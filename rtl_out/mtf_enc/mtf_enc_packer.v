// Packs a code a cycle into words of 32 bits. A code's bits above its length must be zero.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_packer (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_bits,
  input  wire [5:0] sink_beat_length,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_data,
  output wire [1:0] source_beat_tail,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  reg [31:0] pending;
  reg [4:0] count;  // The bits in `pending`.
  wire is_full;
  wire [5:0] total;
  wire [62:0] placed;

  assign placed = sink_beat_end ? 63'd0 : ({31'd0, sink_beat_bits} << count);
  assign total = sink_beat_end ? (({1'b0, count} + 6'd7) & 6'd56) :
      ({1'b0, count} + sink_beat_length);
  assign is_full = total[5];
  assign sink_ready = source_ready && !(sink_valid && sink_beat_end && is_full);
  assign source_valid = sink_valid && (is_full || sink_beat_end);
  assign source_beat_data = pending | placed[31:0];
  assign source_beat_tail = total[4:3];
  assign source_beat_end = !is_full;
  assign source_beat_error = sink_beat_error;

  always @(posedge clock) begin
    if (sink_valid && source_ready) begin
      pending <= source_beat_data;
      count <= total[4:0];
      if (source_valid) pending <= {1'b0, placed[62:32]};
      if (sink_beat_end) count <= 5'd0;
    end
    if (reset) begin
      pending <= 32'd0;
      count <= 5'd0;
    end
  end
endmodule
`default_nettype wire
