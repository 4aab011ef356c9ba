// Steps a design under Icarus for Systole's stream driver, a line in and a line out at a time.
// A line in is a clock flag, then the inputs 64 bits at a time, all in hexadecimal.
// The clock ticks first.

`timescale 1ns / 1ps

module systole__lockstep;
  localparam STDIN = 32'h8000_0000;

  reg clock = 1'b0;
  reg tick;
  reg [63:0] inputs [0:@INPUTS@];
  wire [63:0] outputs [0:@OUTPUTS@];
  reg [63:0] word;
  integer port, fields;

  @TOP@ top (@CONNECTIONS@);

  initial begin
    while ($fscanf(STDIN, "%h", tick) == 1) begin
      if (tick) begin
        #1 clock = 1'b1;
        #1 clock = 1'b0;
      end
      for (port = 0; port < @INPUTS@; port = port + 1) begin
        fields = $fscanf(STDIN, "%h", word);
        inputs[port] = word;
      end
      #1 $display("=@FORMAT@"@VALUES@);
      $fflush;
    end
    $finish;
  end
endmodule
