within Sparge.Plants;
model RecoveryPlant "The plant of Hassan (2013): bioflocculation, digestion, partial nitritation and anammox"
  extends Flowsheet.PartialPlant(accounts(final V_nominal = Q*day));
  parameter Units.VolumeFlow Q(min = 0.001) = 1000 "Influent flow";
  parameter Units.Concentration seed(min = 0) = 1e-6 "Of each group in the water, so that a lost one can return";
  parameter Units.Fraction sludge_to_anammox = 1 "Share of the nitritation's sludge flow that goes on with its permeate";
  input Interfaces.Sewage influent(COD(start = 550), N(start = 55)) "Influent";

  output Real methane_efficiency "Percent of the concentrated COD that becomes methane";
  output Real methane_recovery "Percent of the influent's COD that becomes methane";
  output Units.Concentration effluent_N "Total nitrogen in the effluent";
  output Units.Concentration effluent_NH4 "Ammonium in the effluent, as N";
  output Units.Concentration effluent_NO2 "Nitrite in the effluent, as N";
  output Units.Concentration effluent_NO3 "Nitrate in the effluent, as N";
  output Units.Concentration X_AOB "Ammonium oxidisers in the nitritation stage";
  output Units.Concentration X_NOB "Nitrite oxidisers in the nitritation stage";
  output Units.Concentration X_AMX "Anammox organisms in their stage";
  output Units.Concentration X_methanogens "Methanogens in the digester";

  Flowsheet.Sewage fractions(final Q = Q, COD = influent.COD, N = influent.N) "The influent's components"
    annotation(Placement(transformation(extent = {{-140, 30}, {-120, 50}})));
  Flowsheet.Bioflocculation bioflocculation(volume = 21, srt = 0.35, kla = 50) "First stage"
    annotation(Placement(transformation(extent = {{-100, 30}, {-80, 50}})));
  Flowsheet.Digester digester(volume = 850) "Takes its sludge"
    annotation(Placement(transformation(extent = {{-60, -60}, {-40, -40}})));
  Flowsheet.NitrogenReactor nitritation(volume = 150, srt = 3, kla = 140, final seed = seed) "Takes its water"
    annotation(Placement(transformation(extent = {{-50, 30}, {-30, 50}})));
  Flowsheet.Splitter splitter(final share = sludge_to_anammox) "Divides the sludge of that stage"
    annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  Flowsheet.Mixer mixer "Adds a part of it to the permeate"
    annotation(Placement(transformation(extent = {{20, 30}, {40, 50}})));
  Flowsheet.NitrogenReactor anammox(volume = 500, srt = 100, kla = 0, final seed = 0) "Last stage"
    annotation(Placement(transformation(extent = {{60, 30}, {80, 50}})));
  Flowsheet.Effluent effluent "Its permeate"
    annotation(Placement(transformation(extent = {{110, 30}, {130, 50}})));
  Flowsheet.WasteSludge digestate "It leaves with its liquor"
    annotation(Placement(transformation(extent = {{-20, -60}, {0, -40}})));
  Flowsheet.WasteSludge nitritationWaste "What anammox does not take"
    annotation(Placement(transformation(extent = {{40, -35}, {60, -15}})));
  Flowsheet.WasteSludge anammoxWaste "The sludge of anammox"
    annotation(Placement(transformation(extent = {{110, -10}, {130, 10}})));
protected
  constant Units.Time day = 1 "The accounts are sized for this much influent";
  Biology.Digestion.Liquor concentrate = digester.feed "The first stage's sludge, in the digester's components";
  Biology.Nitritation.Liquor water = nitritation.feed "The first stage's permeate, in those of the nitrogen stages";
  Biology.Nitritation.Liquor nitrited = anammox.feed "What goes from nitritation to anammox";
  Units.VolumeFlow Q_passed = mixer.branch.Q "Sludge flow from nitritation to anammox";
  Real solids(unit = "1") = Q_passed/anammox.Q "Solids in that feed over solids in the nitritation stage";
equation
  connect(fractions.outlet, bioflocculation.inlet)
    annotation(Line(points = {{-120, 40}, {-100, 40}}));
  connect(bioflocculation.sludge, digester.inlet)
    annotation(Line(points = {{-90, 30}, {-90, -50}, {-60, -50}}));
  connect(digester.outlet, digestate.inlet)
    annotation(Line(points = {{-40, -50}, {-20, -50}}));
  connect(bioflocculation.permeate, nitritation.inlet)
    annotation(Line(points = {{-80, 40}, {-50, 40}}));
  connect(nitritation.permeate, mixer.inlet)
    annotation(Line(points = {{-30, 40}, {20, 40}}));
  connect(nitritation.sludge, splitter.inlet)
    annotation(Line(points = {{-40, 30}, {-40, 0}, {-10, 0}}));
  connect(splitter.outlet, mixer.branch)
    annotation(Line(points = {{10, 0}, {30, 0}, {30, 30}}));
  connect(splitter.branch, nitritationWaste.inlet)
    annotation(Line(points = {{0, -10}, {0, -25}, {40, -25}}));
  connect(mixer.outlet, anammox.inlet)
    annotation(Line(points = {{40, 40}, {60, 40}}));
  connect(anammox.permeate, effluent.inlet)
    annotation(Line(points = {{80, 40}, {110, 40}}));
  connect(anammox.sludge, anammoxWaste.inlet)
    annotation(Line(points = {{70, 30}, {70, 0}, {110, 0}}));

  methane_efficiency = 100*Biology.ratio(digester.emitted[1], digester.tank.fed[1]);
  methane_recovery = 100*Biology.ratio(digester.emitted[1], Q*influent.COD);
  effluent_NH4 = anammox.liquor.S_NH4;
  effluent_NO2 = anammox.liquor.S_NO2;
  effluent_NO3 = anammox.liquor.S_NO3;
  effluent_N = effluent.N;
  X_AOB = nitritation.liquor.X_AOB;
  X_NOB = nitritation.liquor.X_NOB;
  X_AMX = anammox.liquor.X_AMX;
  X_methanogens = digester.liquor.X_ac;
  assert(Q*bioflocculation.srt > bioflocculation.volume, "No water leaves the first stage. Raise its srt");
  assert(anammox.Q > 0, "No water reaches anammox. Without a membrane, sludge_to_anammox must be above 0");
  annotation(experiment(StopTime = 1000, Tolerance = 1e-6), Diagram(coordinateSystem(extent = {{-150, -70}, {150, 70}})),
    Documentation(info = "<html>
<p>Hassan gives the layout and no equations. Each biology is a published one; the volumes and the way in which the
stages are joined are assumed:</p>
<ul>
<li>The digester has no thickener, so a longer SRT gives less sludge flow and longer digestion. This is the main way in which
SRT raises methane. Its liquor is not returned.</li>
<li>Oxygen limits the first stage. With a kLa above 80 /d, cold and weak sewage needs an SRT of days.</li>
<li>A fifth of the influent's solids are colloids, which pass the first membrane unless they flocculate.</li>
<li>The sludge of nitritation denitrifies the nitrate of anammox.</li>
<li>At or above flow times SRT, a stage's volume makes it a stirred tank without a membrane.</li>
</ul>
</html>"));
end RecoveryPlant;
