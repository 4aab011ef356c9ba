// Gives each code without its closing 1.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_code_splitter (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_data,
  input  wire [1:0] sink_beat_tail,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_bits,
  output wire [5:0] source_beat_length,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  localparam [5:0] LONGEST = 6'd12;  // The most bits before a closing 1, and a mask of as many.
  reg marked_valid, marked_word_end, marked_word_error, grouped_valid, grouped_word_end;
  reg grouped_word_error, counted_valid, counted_word_end, counted_word_error, current_valid;
  reg current_word_end, current_word_error, is_last, picked_valid, picked_end, picked_error;
  reg placed_valid, placed_end, placed_error, measured_valid, measured_end, measured_error;
  reg leaves_word, left_word, cut_end, cut_error, has_cut, code_end, code_error, has_code, failed;
  reg [1:0] marked_word_tail;
  reg [4:0] count, left, place;
  reg [5:0] start, length, cut_length, code_length;
  reg [11:0] quarters, cut_bits, code_bits;
  reg [31:0] marked_word_data, marked_ends, grouped_word_data, grouped_ends, counted_word_data;
  reg [31:0] counted_ends, current_word_data, current_ends, before_, pick;
  reg [63:0] picked_bits, placed_bits, measured_bits;
  reg is_open;  // The last word ended in the first 1 of a pair.
  // In the two words, where the next code starts; and where this one does, with its length.
  reg [5:0] upcoming;
  wire [2:0] quarter;
  wire [11:0] fewer;
  wire [30:0] pairs;
  wire [31:0] even;
  wire [63:0] term_0;

  assign even = sink_beat_data & ~(sink_beat_data +
      {1'b0, sink_beat_data[30:0] & ~{sink_beat_data[29:0], is_open} & 31'h55555555});
  assign pairs = marked_ends[30:0] | marked_ends[31:1];
  assign fewer = {quarter, {1'b0, {1'b0, pairs[16]} + {1'b0, pairs[18]}} + {2'd0, pairs[20]} +
      {2'd0, pairs[22]}, {1'b0, {1'b0, pairs[8]} + {1'b0, pairs[10]}} + {2'd0, pairs[12]} +
      {2'd0, pairs[14]}, {1'b0, {1'b0, pairs[0]} + {1'b0, pairs[2]}} + {2'd0, pairs[4]} +
      {2'd0, pairs[6]}};
  assign quarter = {1'b0, {1'b0, pairs[24]} + {1'b0, pairs[26]}} + {2'd0, pairs[28]} +
      {2'd0, pairs[30]};
  assign term_0 = measured_bits >> start;
  assign sink_ready = source_ready && is_last;
  assign source_valid = has_code;
  assign source_beat_bits = {20'd0, code_bits};
  assign source_beat_length = code_length;
  assign source_beat_end = code_end;
  assign source_beat_error = code_error;

  always @(posedge clock) begin
    if (sink_ready) begin
      marked_valid <= sink_valid;
      marked_word_data <= sink_beat_data;
      marked_word_tail <= sink_beat_tail;
      marked_word_end <= sink_beat_end;
      marked_word_error <= sink_beat_error;
      marked_ends <= (even & 32'haaaaaaaa) | {1'b0, sink_beat_data[30:0] & ~even[30:0] &
          31'h55555555};
      if (sink_valid) is_open <= sink_beat_data[31] && !even[31];
      grouped_valid <= marked_valid;
      grouped_word_data <= marked_word_data;
      grouped_word_end <= marked_word_end;
      grouped_word_error <= marked_word_error;
      grouped_ends <= marked_ends;
      if (marked_word_end) grouped_ends <= marked_ends | (32'd1 << {marked_word_tail, 3'd0});
      counted_valid <= grouped_valid;
      counted_word_data <= grouped_word_data;
      counted_word_end <= grouped_word_end;
      counted_word_error <= grouped_word_error;
      counted_ends <= grouped_ends;
      count <= {1'b0, {1'b0, quarters[2:0]} + {1'b0, quarters[5:3]}} +
          {1'b0, {1'b0, quarters[8:6]} + {1'b0, quarters[11:9]}} + {4'd0, grouped_word_end};
      if ((quarters == 12'd0) && !grouped_word_end) counted_ends <= 32'h80000000;
      current_valid <= counted_valid;
      current_word_data <= counted_word_data;
      current_word_end <= counted_word_end;
      current_word_error <= counted_word_error;
      current_ends <= counted_ends;
      left <= count;
      is_last <= !counted_valid || (count[4:1] == 4'd0);
      if (current_valid) before_ <= current_word_data;
      quarters <= fewer;
    end else if (source_ready) begin
      current_ends <= current_ends & (current_ends - 32'd1);
      left <= left - 5'd1;
      is_last <= left == 5'd2;
    end
    if (source_ready) begin
      picked_valid <= current_valid;
      picked_end <= current_word_end && is_last;
      picked_error <= current_word_error;
      picked_bits <= {current_word_data, before_};
      pick <= current_ends & ~(current_ends - 32'd1);
      leaves_word <= is_last;
      placed_valid <= picked_valid;
      placed_end <= picked_end;
      placed_error <= picked_error;
      placed_bits <= picked_bits;
      left_word <= leaves_word;
      place <= {pick[31:16] != 16'd0, (pick & 32'hff00ff00) != 32'd0,
          (pick & 32'hf0f0f0f0) != 32'd0, (pick & 32'hcccccccc) != 32'd0,
          (pick & 32'haaaaaaaa) != 32'd0};
      measured_valid <= placed_valid;
      measured_end <= placed_end;
      measured_error <= placed_error;
      measured_bits <= placed_bits;
      start <= upcoming;
      length <= {1'b1, place} - upcoming;
      if (placed_valid) begin
        if (placed_end) upcoming <= 6'd32;
        else if (left_word) upcoming <= {1'b0, place} + 6'd1;
        else upcoming <= {1'b0, place} + 6'd33;
      end
      has_cut <= measured_valid;
      cut_bits <= term_0[11:0];
      cut_length <= length;
      cut_end <= measured_end;
      cut_error <= measured_error;
      has_code <= has_cut && (cut_end || (!failed && (cut_length <= LONGEST)));
      code_bits <= cut_bits & ~(12'hfff << cut_length[4:0]);
      code_length <= cut_length;
      code_end <= cut_end;
      code_error <= cut_error || failed || (cut_length > 6'd7) || (cut_bits[6:0] != 7'd0);
      if (has_cut) failed <= !cut_end && (failed || (cut_length > LONGEST));
    end
    if (reset) begin
      is_open <= 1'b0;
      is_last <= 1'b1;
      upcoming <= 6'd32;
      failed <= 1'b0;
      has_cut <= 1'b0;
      has_code <= 1'b0;
      before_ <= 32'd0;
      marked_valid <= 1'b0;
      grouped_valid <= 1'b0;
      counted_valid <= 1'b0;
      current_valid <= 1'b0;
      picked_valid <= 1'b0;
      placed_valid <= 1'b0;
      measured_valid <= 1'b0;
    end
  end

  wire unused = &{1'b0, pairs[1], pairs[3], pairs[5], pairs[7], pairs[9], pairs[11], pairs[13],
      pairs[15], pairs[17], pairs[19], pairs[21], pairs[23], pairs[25], pairs[27], pairs[29],
      term_0[63:12]};
endmodule
`default_nettype wire
