// Fails a packet with a short transfer before its last, or a gap in `keep`.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_word_input (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire [1:0] sink_beat_keep,
  input  wire sink_beat_last, sink_beat_user,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_data,
  output wire [1:0] source_beat_tail,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  reg failed;
  reg [31:0] gathered;
  reg [1:0] count;  // The bytes in `gathered`.
  reg closing;  // The last transfer filled a word, and the end has yet to follow it.
  wire is_full, is_ragged;
  wire [2:0] total;
  wire [15:0] term_0;
  wire [15:0] kept;  // The transfer's bytes, with zeros for those not kept.

  assign kept = !sink_beat_keep[1] ? (term_0 & 16'd255) : term_0;
  assign total = {1'b0, count} + {2'd0, sink_beat_keep[0]} + {2'd0, sink_beat_keep[1]};
  assign is_full = total[2];
  assign is_ragged = ((sink_beat_keep & (sink_beat_keep + 2'd1)) != 2'd0) ||
      (!sink_beat_last && (sink_beat_keep != 2'd0) && (sink_beat_keep != 2'd3));
  assign term_0 = !sink_beat_keep[0] ? (sink_beat_data & 16'hff00) : sink_beat_data;
  assign sink_ready = source_ready && !closing;
  assign source_valid = closing ? 1'b1 : (sink_valid && (is_full || sink_beat_last));
  assign source_beat_data = closing ? 32'd0 : (gathered | ({16'd0, kept} << {count, 3'd0}));
  assign source_beat_tail = closing ? 2'd0 : total[1:0];
  assign source_beat_end = closing ? 1'b1 : !is_full;
  assign source_beat_error = closing ? failed : (failed || is_ragged);

  always @(posedge clock) begin
    if (source_ready && (sink_valid || closing)) begin
      gathered <= source_beat_data;
      count <= source_beat_tail;
      failed <= source_beat_error;
      if (source_valid) begin
        gathered <= 32'd0;
        count <= 2'd0;
        failed <= source_beat_error && !source_beat_end;
        closing <= sink_beat_last && !source_beat_end;
      end
    end
    if (reset) begin
      gathered <= 32'd0;
      count <= 2'd0;
      failed <= 1'b0;
      closing <= 1'b0;
    end
  end

  wire unused = &{1'b0, sink_beat_user};
endmodule
`default_nettype wire
