using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>The methods that generated code calls, for one vector width.</summary>
internal sealed class VectorSet
{
    private static readonly VectorSet?[] Sets = new VectorSet[9];

    private readonly Dictionary<string, MethodInfo> methods = [];
    private readonly Type operations;

    private VectorSet(int lanes)
    {
        Lanes = lanes;
        operations =
            lanes == 8 ? typeof(Vector512)
            : lanes == 4 ? typeof(Vector256)
            : typeof(Vector128);
        Vector =
            lanes == 8 ? typeof(Vector512<double>)
            : lanes == 4 ? typeof(Vector256<double>)
            : typeof(Vector128<double>);
    }

    /// <summary>The widest vectors that this processor offers.</summary>
    public static VectorSet Widest =>
        Of(
            Vector512.IsHardwareAccelerated ? 8
            : Vector256.IsHardwareAccelerated ? 4
            : 2
        );

    public int Lanes { get; }

    public Type Vector { get; }

    public static VectorSet Of(int lanes) => Sets[lanes] ??= new(lanes);

    /// <summary>For functions that have no vector form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe T PerLane<T>(T a, T b, Op op)
        where T : unmanaged
    {
        for (int lane = 0; lane < sizeof(T) / sizeof(double); lane++)
            ((double*)&a)[lane] = Operations.Apply(op, ((double*)&a)[lane], ((double*)&b)[lane]);
        return a;
    }

    public MethodInfo Method(string name)
    {
        lock (methods)
            return methods.TryGetValue(name, out var method) ? method : methods[name] = Find(name);
    }

    private MethodInfo Find(string name)
    {
        if (name == nameof(PerLane))
            return typeof(VectorSet).GetMethod(name)!.MakeGenericMethod(Vector);

        // Reading the signature of a generic method takes a millisecond, so operators and plain overloads serve where they can.
        bool isOperator = name[0] == 'o';
        foreach (
            var member in (isOperator ? Vector : operations).GetMember(
                name,
                MemberTypes.Method,
                BindingFlags.Public | BindingFlags.Static
            )
        )
        {
            var method = (MethodInfo)member;
            if (method.IsGenericMethodDefinition && name != "Create")
                return method.MakeGenericMethod(typeof(double));
            if (!method.IsGenericMethodDefinition && method.ReturnType == Vector && Takes(method.GetParameters()))
                return method;
        }
        throw new MissingMethodException(operations.Name, name);

        bool Takes(ParameterInfo[] parameters) =>
            name == "Create"
                ? parameters is [var value] && value.ParameterType == typeof(double)
                : Array.TrueForAll(parameters, p => p.ParameterType == Vector);
    }
}
