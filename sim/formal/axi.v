// The ports of a core with DMA keep AXI's rules, whatever its inputs do and from any power-up state.
module proof (
  input wire clock, resets,
  input wire [11:0] s_awaddr, s_araddr,
  input wire [31:0] s_wdata, rdata,
  input wire [3:0] s_wstrb,
  input wire [1:0] bresp, rresp,
  input wire offers_aw, offers_w, offers_ar, s_bready, s_rready,
  input wire awready, wready, bvalid, arready, rvalid, rlast,
  output wire bad, covered
);
  reg [1:0] age = 0;
  reg was_reset = 0;
  wire reset = !age[1];

  // The processor withdraws no request.
  reg s_awvalid = 0, s_wvalid = 0, s_arvalid = 0;
  wire s_awready, s_wready, s_bvalid, s_arready, s_rvalid;
  wire [1:0] s_bresp, s_rresp;
  wire [31:0] s_rdata, awaddr, araddr, wdata;
  wire [7:0] awlen, arlen;
  wire [3:0] wstrb;
  wire awvalid, wvalid, wlast, arvalid;
  subject dut (
    .clk(clock), .rst(reset),
    .s_axil_awaddr(s_awaddr), .s_axil_awprot(3'b000), .s_axil_awvalid(s_awvalid),
    .s_axil_awready(s_awready),
    .s_axil_wdata(s_wdata), .s_axil_wstrb(s_wstrb), .s_axil_wvalid(s_wvalid), .s_axil_wready(s_wready),
    .s_axil_bresp(s_bresp), .s_axil_bvalid(s_bvalid), .s_axil_bready(s_bready),
    .s_axil_araddr(s_araddr), .s_axil_arprot(3'b000), .s_axil_arvalid(s_arvalid),
    .s_axil_arready(s_arready),
    .s_axil_rdata(s_rdata), .s_axil_rresp(s_rresp), .s_axil_rvalid(s_rvalid), .s_axil_rready(s_rready),
    .m_axi_awaddr(awaddr), .m_axi_awlen(awlen), .m_axi_awvalid(awvalid), .m_axi_awready(awready),
    .m_axi_wdata(wdata), .m_axi_wstrb(wstrb), .m_axi_wlast(wlast), .m_axi_wvalid(wvalid),
    .m_axi_wready(wready),
    .m_axi_bid(1'b0), .m_axi_bresp(bresp), .m_axi_bvalid(bvalid),
    .m_axi_araddr(araddr), .m_axi_arlen(arlen), .m_axi_arvalid(arvalid), .m_axi_arready(arready),
    .m_axi_rid(1'b0), .m_axi_rdata(rdata), .m_axi_rresp(rresp), .m_axi_rlast(rlast), .m_axi_rvalid(rvalid)
  );

  wire [4:0] slips, stalls;
  held #(40) aw (clock, reset, awvalid, awready, {awaddr, awlen}, slips[0], stalls[0]);
  held #(37) w (clock, reset, wvalid, wready, {wdata, wstrb, wlast}, slips[1], stalls[1]);
  held #(40) ar (clock, reset, arvalid, arready, {araddr, arlen}, slips[2], stalls[2]);
  held #(2) s_b (clock, reset, s_bvalid, s_bready, s_bresp, slips[3], stalls[3]);
  held #(34) s_r (clock, reset, s_rvalid, s_rready, {s_rdata, s_rresp}, slips[4], stalls[4]);

  // The requests to the registers that have been taken and not answered, and for how long.
  reg owes_b = 0, owes_r = 0;
  reg [2:0] b_delay = 0, r_delay = 0;
  reg [4:0] have_stalled = 0;
  always @(posedge clock) begin
    // A reset may come at any time, and lasts two cycles.
    age <= reset ? age + 1 : resets ? 0 : age;
    was_reset <= reset;
    s_awvalid <= !reset && (s_awvalid && !s_awready || offers_aw);
    s_wvalid <= !reset && (s_wvalid && !s_wready || offers_w);
    s_arvalid <= !reset && (s_arvalid && !s_arready || offers_ar);
    owes_b <= !reset && (s_awvalid && s_awready || owes_b && !(s_bvalid && s_bready));
    owes_r <= !reset && (s_arvalid && s_arready || owes_r && !(s_rvalid && s_rready));
    b_delay <= !reset && (s_awvalid && s_wvalid || owes_b) && !s_bvalid ? b_delay + 1 : 0;
    r_delay <= !reset && (s_arvalid || owes_r) && !s_rvalid ? r_delay + 1 : 0;
    have_stalled <= have_stalled | stalls;
  end

  function leaves_page(input [31:0] address, input [7:0] length);
    leaves_page = address[1:0] != 0 || {1'b0, address[11:2]} + length > 1023;
  endfunction

  wire is_unprompted = s_bvalid && !owes_b || s_rvalid && !owes_r;
  wire overtakes = s_awready && owes_b || s_arready && owes_r
      || (s_awvalid && s_awready) != (s_wvalid && s_wready);
  assign bad = |slips || (was_reset && (awvalid || wvalid || arvalid || s_bvalid || s_rvalid))
      || !reset && (is_unprompted || overtakes || b_delay > 4 || r_delay > 4
          || awvalid && leaves_page(awaddr, awlen) || arvalid && leaves_page(araddr, arlen));
  assign covered = &have_stalled;
endmodule

// `slips` if a channel withdraws or changes what it offered in the last cycle, and was not taken.
module held #(parameter WIDTH = 1) (
  input wire clock, reset, valid, ready,
  input wire [WIDTH-1:0] payload,
  output wire slips,
  output reg stalls = 0
);
  reg [WIDTH-1:0] offered = 0;
  always @(posedge clock) {stalls, offered} <= {!reset && valid && !ready, payload};
  assign slips = stalls && (!valid || payload != offered);
endmodule
