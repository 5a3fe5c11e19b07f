<?xml version="1.0" encoding="UTF-8"?>
<!-- A protein is made, decays, and binds a partner. Like most published models it is in concentrations, here nanomolar. -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="binding">
    <listOfUnitDefinitions>
      <unitDefinition id="substance">
        <listOfUnits><unit kind="mole" scale="-9"/></listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" size="1"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="s1" name="protein" compartment="cell" initialConcentration="0"/>
      <species id="s2" name="partner" compartment="cell" initialConcentration="41.5"/>
      <species id="s3" name="complex" compartment="cell" initialConcentration="0"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="20"/>
      <parameter id="g" value="0.5"/>
      <parameter id="kon" value="0.02"/>
      <parameter id="koff" value="1"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="make" reversible="false">
        <listOfProducts><speciesReference species="s1"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>k</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="decay" reversible="false">
        <listOfReactants><speciesReference species="s1"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>g</ci><ci>s1</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="bind" reversible="true">
        <listOfReactants><speciesReference species="s1"/><speciesReference species="s2"/></listOfReactants>
        <listOfProducts><speciesReference species="s3"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>kon</ci><ci>s1</ci><ci>s2</ci></apply>
              <apply><times/><ci>cell</ci><ci>koff</ci><ci>s3</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
