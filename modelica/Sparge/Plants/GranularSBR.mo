within Sparge.Plants;
model GranularSBR "The aerobic granular sludge reactor at Dinxperlo (Baeten et al. 2021)"
  extends PartialN2OSBR(
    initialVolume = 1250,
    area = 170,
    initialLiquor(
      S_O2 = 0, S_F = 0.4, S_A = 0.1, S_I = 29, S_NH4 = 1.5, S_N2 = 23, S_NO3 = 1.1, S_PO4 = 5, S_TIC = 71,
      X_I = 11870, X_S = 37, X_H = 900, X_PAO = 637, X_PP = 194, X_PHA = 3.5, X_AUT = 60, X_TSS = 11010,
      S_K = 20, S_Mg = 30, S_Na = 175, S_Cl = 300, S_Ca = 60, S_NO2 = 0.7, S_N2O = 0.002, S_CH4 = 0, X_NOB = 13.7),
    influent(
      S_O2(start = 0), S_F(start = 55.2), S_A(start = 45.4), S_I(start = 29), S_NH4(start = 30.03),
      S_N2(start = 0), S_NO3(start = 0), S_PO4(start = 1.97), S_TIC(start = 84), X_I(start = 74.3),
      X_S(start = 292), X_H(start = 40.6), X_PAO(start = 0), X_PP(start = 0), X_PHA(start = 0),
      X_AUT(start = 0), X_TSS(start = 311.3), S_K(start = 20), S_Mg(start = 30), S_Na(start = 175),
      S_Cl(start = 300), S_Ca(start = 60), S_NO2(start = 0), S_N2O(start = 0), S_CH4(start = 0.38), X_NOB(start = 0)),
    // Fitted: apparent half-saturation coefficients of granules (Eq. 28), constant lysis, and reduction of N2O
    biology(
      K_O2_AUT = 2, K_NH4_AUT = 1, K_O2_H = 0.4, K_O2_PAO = 0.4, K_O2_N2O = 0.4, acceptor_decay = 0, eta_N2O = 2.7),
    // The measured clean-water kLa of 131 /d, taken to be that at 16 m3/min
    gas(k_bubble = 1.31, condition = fouling*surfactants.alpha),
    redeclare Tanks.PlugFlowTank tank(final nLayers = 3));
  parameter Units.Factor fouling = 0.87 "Transfer with these diffusers over that with new ones; fitted";
  Gas.Surfactants surfactants(load = accounts.feeding[1]/V, S_O2 = liquor.S_O2) "Their effect on gas transfer";
  annotation(experiment(StopTime = 1, Tolerance = 1e-6), Documentation(info = "<html>
<p>The influent has the plant's 538 g COD, 48 g N and 7 g P in each m3. Its inert solutes are the effluent's COD, its
methane is fitted to the measured emission, and the other fractions are those of Vervaet (2024), Table A.1.
The initial content is near the steady state of the scenario <code>granular</code>.</p>
<p>The tables and the probes show the solutes of the bed. The scenario's 20.8 degrees follow from the paper's kLa of 110 /d,
which it gives as 108 /d at 20 degrees. Its feed is a third of the plant's 3370 m3/d; its set point and pulses are assumed.</p>
</html>"));
end GranularSBR;
