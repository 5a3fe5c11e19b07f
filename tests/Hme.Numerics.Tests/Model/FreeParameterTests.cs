using Hme.Numerics.Compilation;
using Hme.Numerics.Model;
using Hme.Numerics.Tests.Reading;

namespace Hme.Numerics.Tests.Model;

public sealed class FreeParameterTests
{
    private const string Gene = """
        on: Off => On; kon*Off
        off: On => Off; koff*On*(1 + (P/K)^n)
        make: => P; rate*On
        decay: P => ; g*P
        rate := 2*k
        Off = copies; On = 0; P = 0; copies = 1
        kon = 1; koff = 1; k = 4; g = 1; K = 20; n = 1.3
        """;

    private static readonly string[] GeneParameters = ["kon", "koff", "k", "g", "K", "n", "copies"];

    public static TheoryData<double[]> GeneValues =>
        [new[] { 0.3, 0.7, 5.5, 0.4, 11, 2.2, 2 }, new[] { 2, 2, 1, 2, 2, 0.7, 1 }, new[] { 0.5, 0, 3, 0, 9, 1.1, 3 }];

    [Theory]
    [MemberData(nameof(GeneValues))]
    public void TheKernelReadsNewValuesWithoutCompiling(double[] values) =>
        CompareWithSet(values, network => Solver.Solve(network, [2], new() { Slow = ["Off", "On"], Threads = 1 }));

    [Theory]
    [MemberData(nameof(GeneValues))]
    public void TheSamplerReadsNewValuesWithoutCompiling(double[] values) =>
        CompareWithSet(values, network => Simulator.Simulate(network, [2], new() { Runs = 2000, Threads = 1 }));

    [Fact]
    public void NewValuesReachStartsStoichiometriesEventsAndDirections()
    {
        const string Text = "r: A -> B; kf*A - kr*B\nA = 2*n; B = 0; n = 3; kf = 1; kr = 1; T = 1\nat time > T: B = n";
        var values = new Dictionary<string, double>
        {
            ["n"] = 5,
            ["T"] = 4,
            ["kr"] = 0.5,
            ["B"] = 7,
        };
        var network = ReactionNetwork.Parse(Text, new() { Free = [.. values.Keys] }).WithValues(values);
        Assert.Equal(ReactionNetwork.Parse(Text, new() { Values = values }).Describe(), network.Describe());
        Assert.Equal([false, false, true, false], network.Free.Select(p => p.ActsThroughLaws));
        Assert.Equal(5, network.WithValues(new Dictionary<string, double> { ["T"] = 2 }).ParameterValues["n"]);
    }

    [Fact]
    public void ARateOfZeroKeepsItsDerivative()
    {
        var network = ReactionNetwork.Parse(
            "A -> B; kf*A - kr*B\nA = 3; B = 4; kf = 1; kr = 0",
            new() { Free = ["kr"] }
        );
        Assert.Equal(4, network.Reactions[1].Law.Derivative(network.Slot(0)).Evaluate([3, 4], 0));
    }

    [Fact]
    public void EveryOperationHasTheDerivativeOfItsDifferenceQuotient()
    {
        foreach (var op in Enum.GetValues<Op>().Where(op => op.Arity() > 0 && !op.IsDraw()))
        {
            double shift = op == Op.Acosh ? 1 : 0;
            Expr Build(Expr x, Expr k)
            {
                Expr[] args = [(x * k) + shift, x + (k * k), x / k];
                return Expr.Make(op, args[..op.Arity()]);
            }
            double Value(double x, double k) => Build(x, k).Value;
            const double X = 0.7,
                K = 0.6,
                H = 1e-6;
            var (variable, slot) = (Expr.Variable(0), Expr.Slot(0, K));
            double byX = (Value(X + H, K) - Value(X - H, K)) / (2 * H);
            double byK = (Value(X, K + H) - Value(X, K - H)) / (2 * H);
            Assert.Equal(byX, Build(variable, slot).Derivative(variable).Evaluate([X], 0), 1e-8);
            Assert.Equal(byK, Build(variable, slot).Derivative(slot).Evaluate([X], 0), 1e-8);
            Assert.Equal(byK, Build(X, slot).Derivative(slot).Value, 1e-8);
        }
    }

    [Fact]
    public void AHillFunctionHasFiniteDerivativesAtZero()
    {
        var network = ReactionNetwork.Parse("=> P; 1/(1 + (P/K)^n)\nK = 5; n = 0.5", new() { Free = ["K", "n"] });
        Assert.All([0, 1], slot =>
            Assert.Equal(0, network.Reactions[0].Law.Derivative(network.Slot(slot)).Evaluate([0], 0))
        );
    }

    [Fact]
    public void AFormulaReadsCountsParametersAndObservables()
    {
        var network = ReactionNetwork.Parse(
            "compartment c = 2; species Act in c = 3, B in c = 1\nAct => B; k\nk = 4; sum := 2*k"
        );
        Assert.Equal(6 + 4 + 8, network.ParseFormula("Act + k + sum").Evaluate(network.InitialState(), 0));
        Assert.Equal(1, network.ParseFormula("Act == 0 || B > 2*Act").Evaluate([1, 3], 0));
        Assert.Contains(
            "'act' is not defined. Did you mean 'Act'?",
            Assert.Throws<ModelException>(() => network.ParseFormula("act > 3")).Message,
            StringComparison.Ordinal
        );
    }

    private static void CompareWithSet(double[] numbers, Func<ReactionNetwork, Solution> solve)
    {
        var values = GeneParameters.Zip(numbers).ToDictionary();
        var first = ReactionNetwork.Parse(Gene, new() { Free = GeneParameters });
        solve(first);

        // Each time stepper's loops are compiled at their first use, and a stiff point brings in the implicit one.
        solve(first.WithValues(new Dictionary<string, double> { ["k"] = 4000, ["g"] = 3000 }));
        int compiled = CodeCache.CompilationsOnThisThread;
        var actual = solve(first.WithValues(values)).At(2).Marginal("P");
        Assert.Equal(compiled, CodeCache.CompilationsOnThisThread);
        var expected = solve(ReactionNetwork.Parse(Gene, new() { Values = values })).At(2).Marginal("P");
        Assert.NotEqual(compiled, CodeCache.CompilationsOnThisThread);
        Assert.Equal(expected.Mean, actual.Mean, 1e-12 * expected.Mean);
        for (int count = 0; count < 60; count++)
            Assert.Equal(expected.Above(count), actual.Above(count), 1e-12);
    }
}
