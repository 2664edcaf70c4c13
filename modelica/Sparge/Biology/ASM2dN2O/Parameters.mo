within Sparge.Biology.ASM2dN2O;
partial model Parameters "The parameters that ASM2d lacks, at 20 degrees Celsius"
  // Nitrous oxide from ammonia oxidisers
  parameter Units.Factor eta_NN = 0.0015 "Maximum rate of the hydroxylamine pathway over that of ammonia oxidation";
  parameter Units.Factor eta_ND = 0.25 "Maximum rate of nitrifier denitrification over that of ammonia oxidation";
  parameter Units.HalfSaturation K_O2_HAO(min = 1e-6) = 0.6 "Saturation coefficient for oxygen in oxidation of NH2OH and NO";
  parameter Units.HalfSaturation K_NO_HAO(min = 1e-9) = 0.0003 "Saturation coefficient for NO in its oxidation";
  parameter Units.HalfSaturation K_NO_NN(min = 1e-9) = 0.008 "Saturation coefficient for NO in its reduction";
  parameter Units.HalfSaturation K_HNO2 = 0.004 "Saturation coefficient for free nitrous acid, as HNO2";
  parameter Units.HalfSaturation K_O2_ND(min = 1e-6) = 0.5 "Saturation coefficient for oxygen in nitrifier denitrification";
  parameter Units.HalfSaturation K_IO2_ND(min = 1e-6) = 0.8 "Inhibition coefficient for oxygen in nitrifier denitrification";

  // Nitrite-oxidising organisms
  parameter Units.RateConstant mu_NOB = 0.78 "Maximum growth rate";
  parameter Units.RateConstant b_NOB = 0.096 "Rate constant for lysis";
  parameter Units.HalfSaturation K_O2_NOB = 1.2 "Saturation coefficient for oxygen";
  parameter Units.HalfSaturation K_NO2_NOB = 0.5 "Saturation coefficient for nitrite";
  parameter Units.MassRatio Y_NOB(min = 0.01) = 0.08 "Yield on nitrate nitrogen formed";

  // The later steps of denitrification, by heterotrophs and PAO alike
  parameter Units.Factor eta_NO2 = 0.16 "Reduction factor for activity on nitrite";
  parameter Units.Factor eta_N2O = 0.35 "Reduction factor for activity on nitrous oxide";
  parameter Units.HalfSaturation K_NO2 = 0.2 "Saturation coefficient for nitrite";
  parameter Units.HalfSaturation K_N2O = 0.05 "Saturation coefficient for nitrous oxide";
  parameter Units.HalfSaturation K_O2_N2O = 0.2 "Inhibition coefficient for oxygen in reduction of nitrous oxide";
  annotation(Documentation(info = "<html>
<p>The values are second-hand: they are those of two public implementations of Massara et al. (2018), WaterTAP's
and cchen07/ASM2d_N2O. <code>eta_NN</code> and <code>eta_ND</code> are their rates of 0.0078 and 1.3 /d over 5.2 /d.
They give oxygen one inhibition coefficient for the later steps, 0.1 g/m3; here all steps have the 0.2 g/m3 of ASM2d.
Where the two disagree, <code>mu_AUT</code>, <code>mu_NOB</code>, <code>K_NH4_AUT</code> and <code>K_HNO2</code> are from the
second, and <code>eta_NO3_H</code> and <code>eta_NO3_PAO</code> from the first.</p>
</html>"));
end Parameters;
