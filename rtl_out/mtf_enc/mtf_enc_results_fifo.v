// A first-in, first-out queue in one block RAM.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_results_fifo #(parameter WIDTH = 1) (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [WIDTH-1:0] sink_beat,
  output wire sink_ready,
  output wire source_valid,
  output wire [WIDTH-1:0] source_beat,
  input  wire source_ready
);
  (* no_rw_check, ramstyle = "no_rw_check" *) reg [WIDTH-1:0] words [0:511];
  reg has_word;
  reg [8:0] head, tail, count;
  reg [WIDTH-1:0] words_read_data;
  reg has_room;  // One word stays free, so the word being read is never the one being written.
  reg showing;  // Whether the RAM's read register holds a beat.
  wire pushes, pops;

  assign pushes = sink_valid && has_room;
  assign pops = has_word && (source_ready || !showing);
  assign sink_ready = has_room;
  assign source_valid = showing;
  assign source_beat = words_read_data;

  always @(posedge clock) begin
    if (source_ready || !showing) showing <= has_word;
    if (pushes) tail <= tail + 9'd1;
    if (pops) head <= head + 9'd1;
    if (pushes && !pops) begin
      count <= count + 9'd1;
      has_room <= count != 9'd510;
      has_word <= 1'b1;
    end else if (pops && !pushes) begin
      count <= count - 9'd1;
      has_room <= 1'b1;
      has_word <= count != 9'd1;
    end
    if (reset) begin
      head <= 9'd0;
      tail <= 9'd0;
      count <= 9'd0;
      has_room <= 1'b1;
      has_word <= 1'b0;
      showing <= 1'b0;
    end
  end

  always @(posedge clock) begin
    words[tail] <= sink_beat;
    if (pops) words_read_data <= words[head];
  end
endmodule
`default_nettype wire
