within Sparge.Gas;
model Aeration "Blower, diffusers and the transfer of O2, CO2 and N2"
  parameter Units.Area A "Surface of the tank";
  parameter Units.Factor alpha = 1 "Transfer in process water over that in clean water, at the same air flow";
  parameter Real k_bubble(unit = "1/m", min = 0.001) = 0.6 "Clean-water kLa over the gas velocity (Eq. B.7)";
  parameter Units.Pressure p_atm(min = 1000) = 101325 "Atmospheric pressure";
  parameter Units.Concentration do_band(min = 0.001) = 0.1 "Proportional band of the dissolved-oxygen loop";
  parameter Real aeration_efficiency(unit = "g/(kW.h)", min = 1) = 1800 "Oxygen transferred for each kWh (Eq. 2.1)";
  parameter Units.Concentration S_O2_reference(min = 0) = 8 "Saturation at which that efficiency holds (Eq. 2.1)";

  input Units.RateConstant kla "Clean-water kLa asked for";
  input Units.VolumeFlow air_flow "Air flow asked for; it adds to that of kla";
  input Units.Concentration do_set_point "Above 0, the blower throttles to hold this oxygen concentration";
  input Real condition(unit = "1") = 1 "Further factor on alpha that may vary in time";
  input Units.Volume V "Liquid volume";
  input Units.Temperature T "Temperature";
  input Units.Concentration S_O2 "Dissolved oxygen";
  input Units.Concentration CO2_aq "Dissolved CO2, as C";
  input Units.Concentration S_N2 "Dissolved dinitrogen";

  output Real kLa(unit = "1/d") "Transfer coefficient of oxygen under process conditions";
  output Real power(unit = "kW.h/d") "Power of the blower";
  Bubbles bubbles "State of the aeration";

  // Solubilities from Sander (2015); diffusivities and air from Vervaet (2024), Tables B.4 and 2.3
  Transfer O2(final M = 32, H_cp = 1.2e-5, dlnH = 1700, D = 2.2e-9, x_in = 0.20946, bubbles = bubbles, C = S_O2)
    "Oxygen";
  Transfer CO2(final M = 12.011, H_cp = 3.3e-4, dlnH = 2400, D = 1.92e-9, x_in = 3.3e-4, bubbles = bubbles, C = CO2_aq)
    "Carbon dioxide";
  Transfer N2(final M = 28.014, H_cp = 6.4e-6, dlnH = 1600, D = 2.01e-9, x_in = 0.78084, bubbles = bubbles, C = S_N2)
    "Dinitrogen";
protected
  Real kLaPerAir(unit = "1/m3") "Clean-water kLa for each unit of air flow";
  Real throttle(unit = "1") "Share of the air asked for that the blower delivers";
equation
  bubbles.T = T;
  bubbles.D_O2 = O2.D;
  bubbles.p_atm = p_atm;
  bubbles.p_mean = p_atm + Constants.rho_water*Constants.g*V/(2*A);
  kLaPerAir = k_bubble*p_atm/(bubbles.p_mean*A) "Eq. B.7";
  throttle = noEvent(if do_set_point > 0 then min(max(0.5 + (do_set_point - S_O2)/do_band, 0), 1) else 1);
  bubbles.Q = throttle*(air_flow + kla/kLaPerAir);
  bubbles.contact_O2 = alpha*condition*kLaPerAir*V;
  kLa = alpha*condition*kLaPerAir*bubbles.Q;
  power = S_O2_reference/aeration_efficiency*V*kLaPerAir*bubbles.Q "Eq. 2.1";
  annotation(Documentation(info = "<html>
<p>Equation numbers are those of Vervaet (2024). A lower <code>alpha</code> transfers less of every gas from the
same air and for the same power. For another gas, give the plant an <code>Exchange</code>.</p>
</html>"));
end Aeration;
