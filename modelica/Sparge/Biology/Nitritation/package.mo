within Sparge.Biology;
package Nitritation "Ammonium oxidisers, nitrite oxidisers, anammox and heterotrophs"
  // Only for models that count by position; nothing in the library depends on the value
  constant Integer n = 12 "Number of components";
  annotation(Documentation(info = "<html>
<p>The autotrophs follow Hao, Heijnen and van Loosdrecht (2002), Biotechnol. Bioeng. 77(3), 266-277. The
heterotrophs follow Hiatt and Grady (2008), Water Environ. Res. 80(11), 2145-2156, with the steps from nitrite to N2
taken as one. All values are second-hand, from public implementations. There is no pH, and so no inhibition by free
ammonia or nitrous acid. N2 leaves as it is made, and all dead biomass is hydrolysed.</p>
<p>The anammox yield, 0.17, is from another parameter set. The nitrate that anammox makes follows from its COD balance: 0.15
for each ammonium, against 0.26 in Strous et al. (1998) and 0.16 in Lotti et al. (2014), both second-hand.</p>
</html>"));
end Nitritation;
