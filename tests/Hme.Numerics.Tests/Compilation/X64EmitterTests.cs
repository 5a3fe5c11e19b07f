using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Tests.Compilation;

/// <summary>The runtime's own compiler is the independent check: both must give the same bits.</summary>
public unsafe class X64EmitterTests
{
    private const int States = VectorLoop.Strip;
    private const int Buffers = 12;
    private const int Planes = 40;
    private const int Totals = Buffers - 1;

    private static readonly Op[] Common = [Op.Add, Op.Add, Op.Subtract, Op.Multiply, Op.Multiply, Op.Min, Op.Max];
    private static readonly Op[] Rare = [Op.Divide, Op.Negate, Op.Abs, Op.Floor, Op.Ceiling, Op.Sqrt];
    private static readonly Op[] Functions = [Op.Exp, Op.Log, Op.Sin, Op.Power];
    private static readonly double[] Special = [0, -0.0, 1, -1, 1e-310, double.PositiveInfinity, double.NaN];

    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    public void Random_tapes_give_the_bits_of_the_runtimes_code(int lanes)
    {
        Assert.SkipUnless(X64Emitter.Supports(lanes), "needs x86-64 Linux with vectors of this width");
        for (int seed = 0; seed < 60; seed++)
        {
            var tape = RandomTape(new Random(seed), 10 + (15 * seed), withFunctions: seed % 3 == 0);
            var schedule = new TapeSchedule(tape, seed % 2 == 0 ? 700 : 90);

            var expected = Run(tape, schedule, part => new PartEmitter(schedule, part, VectorSet.Of(lanes)).Compile());
            var actual = Run(tape, schedule, part => X64Emitter.Compile(schedule, part, lanes));

            Assert.NotEqual(Run(tape, schedule, _ => (_, _, _, _, _) => { }), expected);
            Assert.Equal(expected, actual);
        }
    }

    /// <summary>Operands are drawn from far back too, so that more values are alive than there are registers.</summary>
    private static Tape RandomTape(Random random, int size, bool withFunctions)
    {
        var tape = new Tape();
        List<TapeNode> values = [tape.Plane(0, 0)];
        T Any<T>(T[] items) => items[random.Next(items.Length)];
        TapeNode Pick() =>
            random.Next(10) switch
            {
                0 => tape.Constant(random.Next(-3, 4) * 0.75),
                1 => tape.Slot(random.Next(200), random.NextDouble()),
                2 => tape.Uniform(random.Next(4), random.Next(300)),
                3 or 4 => tape.Plane(random.Next(Totals), (random.Next(Planes - 1) * States) + random.Next(2)),
                5 or 6 => values[^1],
                _ => values[random.Next(values.Count)],
            };
        TapeNode Apply(Op op) => op.Arity() == 1 ? tape.Make(op, Pick()) : tape.Make(op, Pick(), Pick());
        List<TapeNode> masks = [Apply(Op.Less)];
        TapeNode Mask()
        {
            masks.Add(random.Next(3) == 0 ? masks[random.Next(masks.Count)] : NewMask());
            return masks[^1];
        }
        TapeNode NewMask() =>
            random.Next(6) switch
            {
                0 => !Mask(),
                1 => tape.Make(Any([Op.And, Op.Or]), Mask(), Mask()),
                _ => Apply(Any([Op.Less, Op.LessOrEqual, Op.Equal])),
            };
        for (int i = 0; i < size; i++)
        {
            var value = random.Next(20) switch
            {
                0 or 1 => Apply(Any(Rare)),
                2 => tape.Make(Op.If, Mask(), Pick(), Pick()),
                3 => Pick().Where(Mask()),
                4 when withFunctions => Apply(Any(Functions)),
                5 or 6 or 7 => tape.Make(Any([Op.Add, Op.Subtract]), Pick() * Pick(), Pick()),
                _ => Apply(Any(Common)),
            };
            values.Add(value);
            if (i % 3 == 0)
                tape.Write(Access.Store, random.Next(4, Totals), random.Next(Planes) * States, value);
            if (i % 15 == 0)
            {
                values.Add(tape.Hold(tape.Plane(random.Next(4, Totals), random.Next(Planes) * States)));
                tape.Prefetch(random.Next(Buffers), random.Next(Planes) * States);
            }
            if (i % 20 == 0)
                tape.Write(Any([Access.Sum, Access.Max]), Totals, 8 * random.Next(Planes), Pick());
        }
        return tape;
    }

    /// <returns>The bits of all buffers afterwards, with every NaN alike.</returns>
    private static long[] Run(Tape tape, TapeSchedule schedule, Func<int, VectorLoop.Part> compile)
    {
        var random = new Random(1);
        double[] memory = new double[Buffers * Planes * States];
        for (int i = 0; i < memory.Length; i++)
            memory[i] = random.Next(50) == 0 ? Special[random.Next(Special.Length)] : (4 * random.NextDouble()) - 1;
        double** buffers = stackalloc double*[Buffers];
        fixed (
            double* start = memory,
                slots = tape.SlotValues(),
                scratch = new double[schedule.Spills * States]
        )
        {
            for (int i = 0; i < Buffers; i++)
                buffers[i] = start + (i * Planes * States);
            for (int part = 0; part < schedule.Parts.Count; part++)
                compile(part)(buffers, scratch, 0, States * sizeof(double), slots);
        }
        return Array.ConvertAll(memory, value => double.IsNaN(value) ? -1 : BitConverter.DoubleToInt64Bits(value));
    }
}
