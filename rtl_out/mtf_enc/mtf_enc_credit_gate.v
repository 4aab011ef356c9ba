// Admits a beat to a pipeline that cannot stall only if the FIFO behind it has a place for the
// result.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_credit_gate (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  localparam [9:0] PLACES = 10'd512;  // The FIFO's places, a power of two.
  reg [9:0] owed;  // Beats that have entered and not left.
  wire has_credit, enters, leaves;
  wire array_sink_ready, array_source_valid, array_source_beat_end, array_source_beat_error;
  wire results_sink_ready, results_source_valid, results_source_beat_end;
  wire results_source_beat_error, skid_sink_ready;
  wire [15:0] array_source_beat_data, results_source_beat_data;

  assign has_credit = (owed & PLACES) == 10'd0;
  assign enters = sink_valid && sink_ready;
  assign leaves = source_valid && source_ready;
  assign sink_ready = array_sink_ready && has_credit;

  always @(posedge clock) begin
    if (reset) owed <= 10'd0;
    else if (enters && !leaves) owed <= owed + 10'd1;
    else if (leaves && !enters) owed <= owed - 10'd1;
  end

  // Runs freely behind a credit gate: it gives a beat for each that it takes, ready or not.
  mtf_enc_array_pipeline u_array (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid && has_credit), .sink_beat_data(sink_beat_data),
    .sink_beat_end(sink_beat_end), .sink_beat_error(sink_beat_error), .sink_ready(array_sink_ready),
    .source_valid(array_source_valid), .source_beat_data(array_source_beat_data),
    .source_beat_end(array_source_beat_end), .source_beat_error(array_source_beat_error),
    .source_ready(1'b1)
  );

  mtf_enc_results_fifo #(.WIDTH(18)) u_results (
    .clock(clock), .reset(reset),
    .sink_valid(array_source_valid),
    .sink_beat({array_source_beat_error, array_source_beat_end, array_source_beat_data}),
    .sink_ready(results_sink_ready),
    .source_valid(results_source_valid),
    .source_beat({results_source_beat_error, results_source_beat_end, results_source_beat_data}),
    .source_ready(skid_sink_ready)
  );

  // A register after the FIFO, because a block RAM's output is slow.
  mtf_enc_skid_buffer #(.WIDTH(18)) u_skid (
    .clock(clock), .reset(reset),
    .sink_valid(results_source_valid),
    .sink_beat({results_source_beat_error, results_source_beat_end, results_source_beat_data}),
    .sink_ready(skid_sink_ready),
    .source_valid(source_valid),
    .source_beat({source_beat_error, source_beat_end, source_beat_data}),
    .source_ready(source_ready)
  );

  wire unused = &{1'b0, results_sink_ready};
endmodule
`default_nettype wire
