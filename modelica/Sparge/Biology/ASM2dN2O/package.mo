within Sparge.Biology;
package ASM2dN2O "ASM2d with nitrite, nitrous oxide and dissolved methane"
  // Only for models that count by position; nothing in the library depends on the values
  constant Integer n = 26 "Number of components";
  constant Integer volatile[5] = {1, 9, 6, 24, 25} "Places in Column of S_O2, S_TIC, S_N2, S_N2O and S_CH4";
  constant Integer solutes[17] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25}
    "Places in Column of the dissolved components";
  annotation(Documentation(info = "<html>
<p>A reduced form of ASM2d-N2O (Massara et al. 2018), which joins ASM2d, the two nitrifier pathways of Pocquet et al.
(2016) and the stepwise denitrification of Hiatt and Grady (2008). Hydroxylamine and nitric oxide are taken to be at
steady state, so they are no components.</p>
<p>The 19 processes of <code>ASM2d</code> keep their rate laws and names. Here <code>X_AUT</code> oxidises ammonium
only to nitrite, and the anoxic processes reduce nitrate only to nitrite; <code>Kinetics</code> adds the other steps.
Methane takes part in no reaction.</p>
<p>It differs from ASM2d-N2O in these ways:</p>
<ul>
<li>Hydroxylamine and NO do not accumulate, so no N2O comes from their transients. The tests hold the closed form
within 3 % of the steady state of the five steps.</li>
<li>The ammonia oxidisers' steps have the maximum rate mu_AUT/Y_A = 4.3 /d, not 5.2 /d, and they grow on all ammonium
that they oxidise.</li>
<li>All steps of denitrification have ASM2d's coefficients for substrate and oxygen.</li>
<li>Nitrite does not count as an electron acceptor in hydrolysis, fermentation and lysis.</li>
<li>Temperature acts on both nitrifiers as on those of ASM2d.</li>
</ul>
</html>"));
end ASM2dN2O;
