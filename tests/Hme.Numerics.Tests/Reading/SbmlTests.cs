using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class SbmlTests
{
    private const string One = "<math><cn>1</cn></math>";

    [Theory]
    [InlineData("initialAmount='6'", 6, 3)]
    [InlineData("initialConcentration='6'", 12, 6)]
    [InlineData("initialAmount='6' hasOnlySubstanceUnits='true'", 6, 6)]
    [InlineData("initialConcentration='6' hasOnlySubstanceUnits='true'", 12, 12)]
    public void A_species_stands_for_its_concentration_unless_it_has_only_substance_units(
        string attributes,
        long count,
        double inFormulas
    )
    {
        var network = ReactionNetwork.Parse(
            Sbml(
                $"{Cell}<listOfSpecies><species id='A' compartment='c' {attributes}/></listOfSpecies>{Decay("<ci> A </ci>")}"
            )
        );
        Assert.Equal(count, network.Species[0].Initial);
        Assert.Equal(inFormulas, network.StartRate());
    }

    [Theory]
    [InlineData("<cn type='e-notation'> 1.5 <sep/> -2 </cn>", 0.015)]
    [InlineData("<cn type='rational'>1<sep/>4</cn>", 0.25)]
    [InlineData("<apply><log/><cn>1000</cn></apply>", 3)]
    [InlineData("<apply><log/><logbase><cn>6</cn></logbase><ci>A</ci></apply>", 1)]
    [InlineData("<apply><ln/><exponentiale/></apply>", 1)]
    [InlineData("<apply><root/><cn>9</cn></apply>", 3)]
    [InlineData("<apply><root/><degree><cn>3</cn></degree><cn>8</cn></apply>", 2)]
    [InlineData("<apply><plus/><apply><times/></apply><apply><plus/></apply></apply>", 1)]
    [InlineData(
        "<apply><minus/><apply><minus/><cn>9</cn><ci>A</ci></apply><apply><minus/><cn>2</cn></apply></apply>",
        5
    )]
    [InlineData("<apply><xor/><true/><ci>A</ci><true/></apply>", 1)]
    [InlineData("<apply><gt/><cn>9</cn><ci>A</ci><cn>7</cn></apply>", 0)]
    [InlineData("<apply><quotient/><ci>A</ci><cn>4</cn></apply>", 1)]
    [InlineData("<apply><sec/><cn>0</cn></apply>", 1)]
    [InlineData("<semantics><ci>c</ci><annotation>x</annotation></semantics>", 2)]
    [InlineData(
        "<piecewise><piece><cn>1</cn><apply><lt/>"
            + Time
            + "<cn>5</cn></apply></piece><otherwise>"
            + Time
            + "</otherwise></piecewise>",
        7
    )]
    public void MathML_has_its_specified_meaning(string law, double expected) =>
        Assert.Equal(expected, ReactionNetwork.Parse(Sbml(SpeciesA + Decay(law))).StartRate(time: 7), 1e-12);

    [Theory]
    [InlineData(2, "<listOfParameters><parameter id='k' value='5'/></listOfParameters>")]
    [InlineData(3, "<listOfLocalParameters><localParameter id='k' value='5'/></listOfLocalParameters>")]
    public void A_local_parameter_shadows_a_global_one_in_its_law_alone(int level, string locals)
    {
        string text = Sbml(
            SpeciesA
                + "<listOfParameters><parameter id='k' value='2'/><parameter id='r'/></listOfParameters>"
                + $"<listOfRules><assignmentRule variable='r'>{MathML("<ci>k</ci>")}</assignmentRule></listOfRules>"
                + Decay("<apply><times/><ci>k</ci><ci>r</ci></apply>", locals: locals),
            level
        );
        Assert.Equal(10, ReactionNetwork.Parse(text).StartRate());
        Assert.Equal(14, ReactionNetwork.Parse(text, Set("R.k", 7)).StartRate());
        var global = ReactionNetwork.Parse(text, Set("k", 7));
        Assert.Equal(35, global.StartRate());
        Assert.Contains(global.Notices, notice => notice.Contains("not the local 'R.k'"));
    }

    [Fact]
    public void Rules_initial_assignments_and_functions_resolve_in_any_order()
    {
        var network = ReactionNetwork.Parse(
            Sbml(
                $"""
                <listOfFunctionDefinitions><functionDefinition id='f'>
                  {MathML("<lambda><bvar><ci>A</ci></bvar><apply><times/><cn>3</cn><ci>A</ci></apply></lambda>")}
                </functionDefinition></listOfFunctionDefinitions>
                {Cell}
                <listOfSpecies><species id='T' compartment='c'/><species id='A' compartment='c' initialAmount='1'/></listOfSpecies>
                <listOfParameters><parameter id='p' value='100'/><parameter id='q'/></listOfParameters>
                <listOfInitialAssignments>
                  <initialAssignment symbol='A'>{MathML("<ci>q</ci>")}</initialAssignment>
                  <initialAssignment symbol='p'>{MathML("<ci>c</ci>")}</initialAssignment>
                </listOfInitialAssignments>
                <listOfRules>
                  <assignmentRule variable='T'>{MathML("<apply><plus/><ci>A</ci><ci>q</ci></apply>")}</assignmentRule>
                  <assignmentRule variable='q'>{MathML("<apply><ci>f</ci><ci>p</ci></apply>")}</assignmentRule>
                </listOfRules>
                {Decay("<ci>T</ci>")}
                """
            )
        );
        Assert.Equal(["A = 12", "T := (A/2 + 6)*2", "R: needs [1A] adds [-1A] at A/2 + 6"], network.Describe());
    }

    [Theory]
    [InlineData("", -6)]
    [InlineData("conversionFactor='own'", -1)]
    public void A_conversion_factor_scales_the_change_and_not_the_law(string attribute, int change)
    {
        var network = ReactionNetwork.Parse(
            Sbml(
                $"{Cell}<listOfSpecies><species id='A' compartment='c' initialAmount='6' {attribute}/></listOfSpecies>"
                    + "<listOfParameters><parameter id='all' value='3'/><parameter id='own' value='0.5'/></listOfParameters>"
                    + Decay("<ci>n</ci>", reference: "id='n' stoichiometry='2'"),
                model: "conversionFactor='all'"
            )
        );
        Assert.Equal((change, 2.0), (network.Reactions[0].ChangeOf(0), network.StartRate()));
    }

    [Theory]
    [InlineData("boundaryCondition='true'")]
    [InlineData("constant='true'")]
    public void Reactions_leave_boundary_and_constant_species_alone(string attribute) =>
        Assert.Equal(
            ["$A = 6", "R: needs [] adds [] at 3"],
            ReactionNetwork
                .Parse(
                    Sbml(
                        $"{Cell}<listOfSpecies><species id='A' compartment='c' initialAmount='6' {attribute}/></listOfSpecies>{Decay("<ci>A</ci>")}"
                    )
                )
                .Describe()
        );

    [Fact]
    public void An_event_sets_a_concentration_as_a_count()
    {
        var network = ReactionNetwork.Parse(
            Sbml(
                $"""
                {Cell}<listOfSpecies><species id='A' compartment='c' initialAmount='6'/></listOfSpecies>
                <listOfEvents><event id='e' useValuesFromTriggerTime='false'>
                  <trigger initialValue='false' persistent='true'>{MathML(
                    "<apply><geq/><ci>A</ci><cn>4</cn></apply>"
                )}</trigger>
                  <delay>{MathML("<cn>0</cn>")}</delay>
                  <listOfEventAssignments><eventAssignment variable='A'>{MathML(
                    "<cn>1.5</cn>"
                )}</eventAssignment></listOfEventAssignments>
                </event></listOfEvents>
                """
            )
        );
        Assert.Equal(["A = 6", "e: at 4 <= A/2: A = 3"], network.Describe());
        Assert.Equal(
            (false, true, false),
            (network.Events[0].InitialValue, network.Events[0].Persistent, network.Events[0].UsesTriggerValues)
        );
    }

    [Theory]
    [InlineData(2, "", "", "'mole'")]
    [InlineData(3, "substanceUnits='mole'", "", "'mole'")]
    [InlineData(2, "", "<unit kind='mole' scale='-3'/>", "'0.001 mole'")]
    [InlineData(2, "", "<unit kind='item'/>", null)]
    [InlineData(3, "substanceUnits='item'", "", null)]
    public void Amounts_are_counts_and_other_units_are_noticed(int level, string model, string unit, string? noticed)
    {
        string units =
            unit == ""
                ? ""
                : $"<listOfUnitDefinitions><unitDefinition id='substance'><listOfUnits>{unit}</listOfUnits></unitDefinition></listOfUnitDefinitions>";
        var network = ReactionNetwork.Parse(Sbml(units + SpeciesA, level, model: model));
        Assert.Equal(6, network.Species[0].Initial);
        if (noticed is null)
            Assert.Empty(network.Notices);
        else
            Assert.Contains(noticed, Assert.Single(network.Notices));
    }

    [Fact]
    public void Layout_is_ignored_and_packages_with_mathematics_are_refused()
    {
        static string With(string package, bool required) =>
            Sbml(
                SpeciesA + "<p:listOfThings><p:thing/></p:listOfThings>",
                root: $"xmlns:p='http://www.sbml.org/sbml/level3/version1/{package}/version1' p:required='{(required ? "true" : "false")}'"
            );
        Assert.Equal(["A = 6"], ReactionNetwork.Parse(With("layout", false)).Describe());
        Assert.StartsWith("Line 3: The SBML package 'comp'", Refused(With("comp", true)));
        Assert.StartsWith("Line 3: The SBML package 'comp'", Refused(With("comp", false)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("<p:listOfSubmodels/><p:listOfPorts><p:port p:id='a' p:idRef='A'/></p:listOfPorts>")]
    public void A_required_package_that_is_not_used_is_no_obstacle(string content) =>
        Assert.Equal(
            ["A = 6"],
            ReactionNetwork
                .Parse(
                    Sbml(
                        SpeciesA + content,
                        root: "xmlns:p='http://www.sbml.org/sbml/level3/version1/comp/version1' p:required='true'"
                    )
                )
                .Describe()
        );

    [Theory]
    [InlineData("<csymbol definitionURL='http://www.sbml.org/sbml/symbols/distrib/binomial'>binomial</csymbol>")]
    [InlineData("<ci>halve</ci>")]
    public void An_event_draws_through_distrib_or_an_annotated_function(string function)
    {
        string definition =
            "<listOfFunctionDefinitions><functionDefinition id='halve'><annotation>"
            + "<distribution xmlns='http://sbml.org/annotations/distribution' definition='http://en.wikipedia.org/wiki/Binomial_distribution'/></annotation>"
            + MathML(
                "<lambda><bvar><ci>n</ci></bvar><bvar><ci>p</ci></bvar><apply><times/><ci>n</ci><ci>p</ci></apply></lambda>"
            )
            + "</functionDefinition></listOfFunctionDefinitions>";
        string division =
            $"<listOfEvents><event id='e'><trigger>{One}</trigger><listOfEventAssignments><eventAssignment variable='A'>"
            + MathML($"<apply>{function}<ci>A</ci><cn>0.5</cn></apply>")
            + "</eventAssignment></listOfEventAssignments></event></listOfEvents>";
        Assert.Equal(
            "e: at 1: A = binomial(A, 0.5)",
            ReactionNetwork.Parse(Sbml(definition + SpeciesA + division)).Describe()[^1]
        );
    }

    public static TheoryData<string, string> Refusals =>
        new()
        {
            {
                Decay("<cn>1</cn>")
                    + $"<listOfRules><rateRule variable='c'>{MathML("<ci>A</ci>")}</rateRule></listOfRules>",
                "rate rule for 'c'"
            },
            { $"<listOfRules><algebraicRule>{One}</algebraicRule></listOfRules>", "algebraic rule" },
            {
                $"<listOfRules><assignmentRule variable='c'>{One}</assignmentRule><assignmentRule variable='c'>{One}</assignmentRule></listOfRules>",
                "more than one rule"
            },
            {
                Decay("<cn>1</cn>")
                    .Replace(
                        "<kineticLaw>",
                        "<annotation><BioscrapeAnnotation><DelayType> type=fixed products=A delay=d</DelayType></BioscrapeAnnotation></annotation><kineticLaw>"
                    ),
                "bioscrape's annotation gives reaction 'R'"
            },
            {
                Decay(
                    "<apply><csymbol definitionURL='http://www.sbml.org/sbml/symbols/delay'/><ci>A</ci><cn>1</cn></apply>"
                ),
                "'delay'"
            },
            { Decay("<cn>1</cn>", "fast='true'"), "fast=\"true\" on reaction 'R'" },
            { Decay("<cn>1</cn>", "reversible='no'"), "true or false" },
            { Decay("<cn>1</cn>", reference: "stoichiometry='0.5'"), "stoichiometry is 0.5" },
            { Decay("<cn>1</cn>", reference: "stoichometry='2'"), "Did you mean 'stoichiometry'?" },
            {
                Decay("<cn>1</cn>", reference: "id='n'")
                    + $"<listOfRules><assignmentRule variable='n'>{MathML(Time)}</assignmentRule></listOfRules>",
                "changes during the run"
            },
            { Decay("<cn>0,5</cn>"), "decimal point" },
            { Decay("<ci>pi</ci>"), "'pi' is not defined" },
            { Decay("<apply><times/>2<ci>A</ci></apply>"), "stands loose" },
            { Decay("<apply><diff/><ci>A</ci></apply>"), "'diff'" },
            { Decay(""), "no rate law" },
            { "<listOfReaction/>", "Did you mean 'listOfReactions'?" },
            { "<listOfParameters><parameter id='A' value='1'/></listOfParameters>", "two things" },
            { "<listOfParameters></listOfRules>", "not well formed" },
        };

    [Theory]
    [MemberData(nameof(Refusals))]
    public void Bad_input_is_refused_by_cause_and_line(string content, string cause)
    {
        string message = Refused("\n" + Sbml($"{SpeciesA}\n{content}"));
        Assert.StartsWith("Line 5: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("<!DOCTYPE sbml [<!ENTITY e SYSTEM 'other.xml'>]><sbml level='3'>&e;</sbml>", "DOCTYPE")]
    [InlineData("<sbml level='1'><model/></sbml>", "Level '1'")]
    [InlineData("<COPASI/>", "not SBML")]
    [InlineData("<!doctype html>\n<html><br></html>", "web page")]
    public void Other_XML_is_refused(string text, string cause) => Assert.Contains(cause, Refused(text));
}
