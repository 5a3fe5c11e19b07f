using System.Reflection;
using Google.Protobuf;
using Hme.Actors.Contracts;

namespace Hme.Actors.Tests.Contracts;

/// <summary>A property that is added to a mapped type, and not to its contract and mapper, fails here.</summary>
public class RoundTripTests
{
    private static readonly Type[] Types = typeof(Decoding).Assembly.GetTypes();

    private static readonly MethodInfo[] Mappers =
    [
        .. Types
            .Where(type => type.Name.EndsWith("Mapper", StringComparison.Ordinal))
            .SelectMany(type => type.GetMethods()),
    ];

    private static readonly Dictionary<string, (Type Type, MethodInfo Write)> Mapped = Mappers
        .Where(method => method.Name == "ToContract")
        .Select(method => (Type: method.GetParameters()[0].ParameterType, Write: method))
        .ToDictionary(pair => pair.Type.Name);

    public static TheoryData<string> Names => [.. Mapped.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_property_survives_its_contract(string name)
    {
        var (type, write) = Mapped[name];
        var read = Mappers.Single(method =>
            method.Name == "FromContract" && method.GetParameters()[0].ParameterType == write.ReturnType
        );
        foreach (var (flags, omitsFrom) in new[] { (true, int.MaxValue), (false, int.MaxValue), (true, 0), (true, 1) })
        {
            object sent = new Sample(omitsFrom).Of(type, flags);

            var contract = (IMessage)write.Invoke(null, [sent]);
            object got = read.Invoke(null, [contract.Descriptor.Parser.ParseFrom(contract.ToByteArray())]);

            Assert.IsType(type, got);
            Assert.Empty(Sample.Describe(sent, name).Except(Sample.Describe(got, name)));
        }
    }

    [Fact]
    public void Every_enum_has_the_names_and_numbers_of_its_contract()
    {
        var ours = Types
            .Concat(typeof(Solver).Assembly.GetTypes())
            .Where(type => type.IsEnum && type.Namespace != typeof(Proto.Plan).Namespace)
            .ToLookup(type => type.Name);
        var contracts = Types
            .Where(type =>
                type is { IsEnum: true, IsNested: false }
                && type.Namespace == typeof(Proto.Plan).Namespace
                && ours.Contains(type.Name)
            )
            .ToList();

        Assert.Contains(typeof(Proto.Scheme), contracts);
        Assert.All(contracts, contract => Assert.Equal(Values(ours[contract.Name].Single()), Values(contract)));

        static IEnumerable<string> Values(Type type) =>
            Enum.GetValues(type).Cast<Enum>().Select(value => $"{value} {value:D}");
    }
}
