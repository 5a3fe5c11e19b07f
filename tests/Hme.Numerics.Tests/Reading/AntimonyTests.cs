using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class AntimonyTests
{
    [Fact]
    public void A_law_is_the_propensity_as_written()
    {
        var network = ReactionNetwork.Parse("2A + B + A => C + B; k*A*A*B\nA = 10; B = 3; C = 0; k = 0.5");
        Assert.Equal(["A = 10", "B = 3", "C = 0", "_J0: needs [3A 1B] adds [-3A 1C] at 0.5*A*A*B"], network.Describe());
        Assert.Empty(network.Notices);
    }

    [Theory]
    [InlineData("2 + 3*4 - 6/2/3", 13)]
    [InlineData("10 + -2^2", 6)]
    [InlineData("2^-1*4", 2)]
    [InlineData("log(exponentiale^3) + log10(1000) + log(2, 8)", 9)]
    [InlineData("10 + -7 % 4", 7)]
    [InlineData("piecewise(1, A < 2, 2, 2 < A < 4, 3)", 2)]
    [InlineData("(A != 3) + (A ! = 4) + !(A >= 4) + (A == 3 && A > 5 || true)", 3)]
    [InlineData(
        "min(A, 7, 2) + max(A, 1) + abs(-A) + floor(2.5) + ceil(2.5) + sqrt(16) + pow(2, A) + factorial(A)",
        31
    )]
    [InlineData("1.5e1 + .5 + 2. + 1E+1", 27.5)]
    [InlineData("cos(pi) + time", 6)]
    [InlineData("sqr(A) + root(3, 8) + root(16) + True + FALSE + equals(A, 3)", 17)]
    [InlineData("(1 +\n 2) * \\\n 3 /* note\n */ + 1 // note", 10)]
    public void Formulas_have_their_usual_meaning(string law, double expected) =>
        Assert.Equal(expected, ReactionNetwork.Parse($"A = 3\nA => ; {law}").StartRate(time: 7), 1e-12);

    [Fact]
    public void Any_identifier_works()
    {
        string[] names =
        [
            "E",
            "I",
            "S",
            "lambda",
            "gamma",
            "class",
            "t",
            "e",
            "Pi",
            "pi",
            "inf",
            "gene",
            "model",
            "unit",
            "species",
            "exp",
            "o",
            "protéine",
        ];
        foreach (string name in names)
        {
            Assert.Equal(
                [$"{name} = 4", $"J: needs [2{name}] adds [-2{name}] at 3*{name}"],
                ReactionNetwork.Parse($"J: 2{name} => ; 3*{name}\n{name} = 4").Describe()
            );
            Assert.Equal(8, ReactionNetwork.Parse($"{name} = 2; X => ; {name}*X; X = 4").StartRate());
        }
    }

    [Fact]
    public void Statements_come_in_any_order_and_the_later_definition_holds()
    {
        var network = ReactionNetwork.Parse(
            "J = k*A\nk := f(n)\nA = 2*n\nJ: A => ;\nn = 1\nn = 3\nfunction f(x) x^2 end"
        );
        Assert.Equal(["A = 6", "J: needs [1A] adds [-1A] at 9*A"], network.Describe());
        Assert.Contains("line 5 and again on line 6", Assert.Single(network.Notices));
    }

    [Fact]
    public void An_initial_value_is_taken_once_and_a_rule_always() =>
        Assert.Equal(
            "_J0: needs [1A] adds [-1A] at 4*(A + time)",
            ReactionNetwork.Parse("A => ; once*always; once = A + time; always := A + time; A = 4").Describe()[1]
        );

    [Theory]
    [InlineData("", "species S in c = 6", 12, 6)]
    [InlineData("", "species S in c = 6/c", 6, 3)]
    [InlineData("", "substanceOnly species S in c = 6*c", 12, 12)]
    [InlineData("", "S = 6; K in c: S => ; 0", 12, 6)]
    [InlineData("v2.13.0", "substanceOnly species S in c = 6", 12, 12)]
    [InlineData("v2.13.0", "substanceOnly species S in c = 6/c", 6, 6)]
    [InlineData("v2.13.0", "substanceOnly species S in c = 6 item/c", 3, 3)]
    [InlineData("v3.1.0", "substanceOnly species S in c = 6", 6, 6)]
    [InlineData("v3.1.0", "substanceOnly species S in c = 6/c", 3, 3)]
    public void A_start_follows_the_compartment_and_the_writers_version(
        string version,
        string declaration,
        long count,
        double inFormulas
    )
    {
        var network = ReactionNetwork.Parse(
            $"// Created by libAntimony {version}\nJ: S => ; S\ncompartment c = 2\n{declaration}"
        );
        Assert.Equal(count, network.Species[0].Initial);
        Assert.Equal(inFormulas, network.StartRate());
    }

    [Fact]
    public void Only_boundary_species_that_no_event_sets_are_folded()
    {
        var network = ReactionNetwork.Parse(
            """
            J: $F + $G + H => A; F*G*H*Idle*k
            const species H = 5; species Idle = 7, T := 2*A
            F = 2; G = 3; A = 0; k = 1
            E: at time > 1: G = 4, k = k/2
            """
        );
        Assert.Equal(
            [
                "$F = 2",
                "$G = 3",
                "$H = 5",
                "A = 0",
                "Idle = 7",
                "k = 1",
                "T := 2*A",
                "J: needs [] adds [1A] at 2*G*5*Idle*k",
                "E: at 1 < time: G = 4, k = k/2",
            ],
            network.Describe()
        );
    }

    [Fact]
    public void Event_options_default_to_true()
    {
        var events = ReactionNetwork
            .Parse(
                """
                species A = 1
                at (A > 1): A = 0
                E: at 0 after A > 2, priority = 3, t0 = false, persistent = false, fromTrigger = false:
                  A = 1
                """
            )
            .Events;
        Assert.Equal(
            (true, true, true, null),
            (events[0].InitialValue, events[0].Persistent, events[0].UsesTriggerValues, events[0].Priority?.Value)
        );
        Assert.Equal(
            (false, false, false, 3),
            (events[1].InitialValue, events[1].Persistent, events[1].UsesTriggerValues, events[1].Priority?.Value)
        );
    }

    [Fact]
    public void A_compartment_that_changes_dilutes_concentrations()
    {
        var growing = ReactionNetwork.Parse("compartment c := 2 + time; species A in c = 3, $B in c = 4; A => ; A*B");
        Assert.Equal(6.0 / 4 * 8 / 4, growing.StartRate(time: 2));
        var jumping = ReactionNetwork.Parse("compartment c = 2; species A in c = 3; A => ; A; at time > 1: c = 4");
        Assert.Equal(1.5, jumping.Reactions[0].Law.Evaluate([6, 4], 2));
    }

    [Fact]
    public void Annotations_and_units_change_nothing()
    {
        var network = ReactionNetwork.Parse(
            """
            model other
              B => ; 1
            end
            model *main(A)
              J: A => ; k*A; A = 2 item; k = 3 per_s
              unit per_s = 1 / second; k has per_s
              A is "a # b"; A.sboTerm = SBO:0000252
              A identity "urn:a",
                         "urn:b"
              model notes ```two
              lines; A = 9```
              model creator1.givenName "Zoë"
              A modified.year 2019
            end
            main is "Main"
            """
        );
        Assert.Equal("main", network.Name);
        Assert.Equal(["A = 2", "J: needs [1A] adds [-1A] at 3*A"], network.Describe());
    }

    [Theory]
    [InlineData("A => ; A", "No initial value is given for 'A'")]
    [InlineData("A => ; A; A = 99.9999999", "99.9999999 molecules, which is read as 100")]
    [InlineData("A => ; A; A = 1; unit substance = 1e-6 mole", "'1e-6 mole'")]
    [InlineData("A => ; A; species A in c = 1", "'c' has no size")]
    [InlineData("A => ; A; A = 1; constraint c: A < 5; 0 <= A; constraint: A != 3", "constraints are not checked")]
    [InlineData("A => ; 5k; A = 1", "'k' after a number is read as a unit")]
    public void Each_assumption_is_stated(string text, string notice) =>
        Assert.Contains(notice, Assert.Single(ReactionNetwork.Parse(text).Notices));

    [Theory]
    [InlineData("x' = A; x = 0", "rate rule for 'x'")]
    [InlineData("x' = y; x = 0; y = 0; at A < 1: y = 1", "rate rule for 'x'")]
    [InlineData("k := 2; k = 3", "has a rule")]
    [InlineData("k' = 2; k := 3", "has a rule")]
    [InlineData("J.rate = 3", "'J.rate'")]
    [InlineData("A => ; poisson(3)", "Only an event's assignment")]
    [InlineData("0 = A - 1", "algebraic rule")]
    [InlineData("at -2 after time > 1: A = 0", "delay of event")]
    [InlineData("A => ; delay(A, 1)", "'delay'")]
    [InlineData("A => ; rateOf(A)", "'rateOf'")]
    [InlineData("A => ; normal(0, 1)", "random draw")]
    [InlineData("M: sub()", "submodel 'M'")]
    [InlineData("M.x = 1", "'M.x'")]
    [InlineData("import \"a.ant\"", "'import'")]
    [InlineData("delete x", "'delete'")]
    [InlineData("--P--G", "DNA strand")]
    [InlineData("n A => ; 1", "named stoichiometry")]
    [InlineData("maximize A", "'maximize'")]
    [InlineData("A is B", "Merging 'A'")]
    [InlineData("1.5 A => ; 1", "stoichiometry is 1.5")]
    [InlineData("B => ; B; B = 2.5", "--system-size")]
    [InlineData("B => ; B; B = 1e-21", "--system-size")]
    [InlineData("B => ; B; B = 1000000.5", "not a whole number")]
    [InlineData("B => ; B; B = -1", "between 0 and")]
    [InlineData("at time > 1: A = 0.5", "sets species 'A' to 0.5")]
    [InlineData("r := 1; at time > 1: r = 2", "assignment rule")]
    [InlineData("B => ; 1; B := A", "assignment rule")]
    [InlineData("K: A => B", "no rate law")]
    [InlineData("J: A => ; 2", "also named 'J'")]
    [InlineData("A => ; Rate*A", "Did you mean 'rate'?")]
    [InlineData("A => ; t", "'time'")]
    [InlineData("A => ; x; x = ;", "'x' has no value")]
    [InlineData("A => ; x; x = y; y = x", "in terms of itself")]
    [InlineData("A => ; 2 A", "Write '*'")]
    [InlineData("A => ; rate(1 - A)", "Write '*'")]
    [InlineData("x = 1.5x10^3", "Write '*'")]
    [InlineData("x = 0,5", "decimal point")]
    [InlineData("species B = 1,000", "decimal point")]
    [InlineData("x = 2**3", "'^'")]
    [InlineData("x = 2^3^2", "Add parentheses")]
    [InlineData("x = 1 || 0 && 0", "Add parentheses")]
    [InlineData("A => ; exp(1, 2)", "does not take 2")]
    [InlineData("A <-> B; 1", "arrow")]
    [InlineData("A → B; 1", "U+2192")]
    [InlineData("/* open", "never closed")]
    [InlineData("time = 3", "clock")]
    [InlineData("model m", "no 'end'")]
    [InlineData("compartment c = 0; species B in c; B => ; B", "positive size")]
    [InlineData("compartment c = 2; substanceOnly species B in c = 4", "Versions of Antimony disagree")]
    [InlineData("compartment c = 2; A in c; at time > 1: c = 1, A = 3", "whose size can jump")]
    [InlineData("compartment c = 2; species B in c = 0; B' = 1; at time > 1: c = 1", "whose size can jump")]
    public void Bad_input_is_refused_by_cause_and_line(string statement, string cause)
    {
        string message = Refused($"J: A => ; rate*A; A = 1; rate = 1\n\n{statement}");
        Assert.StartsWith("Line 3: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_value_outside_the_model_is_not_dropped() =>
        Assert.StartsWith("Line 4: ", Refused("model m\nA => ; k; k = 1\nend\nk = 2"));

    [Fact]
    public void Control_characters_stay_out_of_messages() =>
        Assert.DoesNotContain('\u001B', Refused("A => ; \u001B[2J"));

    [Theory]
    [InlineData("J: A <==> B; 2*A", "J: needs [1A] adds [-1A 1B] at 2*A")]
    [InlineData("J: A => B; 2*A; ext B", "J: needs [1A] adds [-1A] at 2*A")]
    [InlineData("J: A => B; 2*$A", "J: needs [] adds [1B] at 6")]
    [InlineData("J: $A => B; 2*A; var A", "J: needs [1A] adds [-1A 1B] at 2*A")]
    [InlineData("var A; J: $A => B; 2*A", "J: needs [] adds [1B] at 6")]
    [InlineData("J: A => B; 2*A\nB -| J\ni: A -o J;\nA + B -( J", "J: needs [1A] adds [-1A 1B] at 2*A")]
    [InlineData("J: A => B;\nA -o J; 5*A", "J: needs [1A] adds [-1A 1B] at 5*A")]
    [InlineData(
        "J: A => B; A\nA.position = {1,\n 2}; J.A.b1 = {0, 0}; model.layout = on; A.stdev = 1; species.color = \"red\"",
        "J: needs [1A] adds [-1A 1B] at A"
    )]
    public void Rarer_statements_mean_what_libAntimony_takes_them_for(string statements, string reaction)
    {
        var network = ReactionNetwork.Parse(
            $"model two-state-2b()\nA = 3\n{statements}\nend\ntwo-state-2b is \"Two states\""
        );
        Assert.Equal(("two-state-2b", reaction), (network.Name, network.Describe()[^1]));
    }
}
