namespace Hme.Numerics.Reading;

/// <summary>Checks that a document holds only what the reader understands, so that nothing in it is skipped unnoticed.</summary>
internal static class SbmlSchema
{
    private const string PackagePrefix = "http://www.sbml.org/sbml/level3/";

    /// <summary>Refuses other levels, packages and unknown content, and removes the content of packages that leave the mathematics alone.</summary>
    /// <returns>The level.</returns>
    public static int Check(Element root, List<string> notices)
    {
        if (root.Name != "sbml")
            throw Wording.At(
                root.Line,
                $"This is XML, but not SBML: its first element is {Wording.Quote(root.Name)}. Export the model as SBML Level 2 or 3."
            );
        if (root["level"] is not ("2" or "3"))
            throw Wording.Unsupported(
                root.Line,
                $"SBML Level {Wording.Quote(root["level"] ?? "")}",
                "Convert the model to Level 2 or 3."
            );
        var optional = new HashSet<string>();
        for (int i = 0; i < root.Attributes.Length; i += 2)
        {
            if (root.Attributes[i].Split(' ') is not [var space, "required"])
                continue;
            string package = PackageName(space);
            bool isDrawing = package is "layout" or "render" or "groups" or "l3v2extendedmath";
            // A package that may change the mathematics, whatever the file claims, is refused where it is used.
            bool mayMatter =
                root.Attributes[i + 1] is not ("false" or "0")
                || package is "comp" or "distrib" or "arrays" or "multi" or "qual" or "spatial" or "dyn";
            if (mayMatter && !isDrawing)
                continue;
            optional.Add(space);
            if (!isDrawing && Uses(root, space))
                notices.Add(
                    $"The SBML package {Wording.Quote(package)} is ignored; the file marks it as not required."
                );
        }
        Check(root, root.Namespace, optional);
        return root["level"] == "2" ? 2 : 3;
    }

    /// <summary>A package's list that is empty, or that only describes: ports and definitions matter to submodels alone.</summary>
    private static bool IsIdle(Element e) =>
        e.Namespace.StartsWith(PackagePrefix, StringComparison.Ordinal)
        && e.Name.StartsWith("listOf", StringComparison.Ordinal)
        && (
            e.Children.Count == 0
            || e.Name
                is "listOfPorts"
                    or "listOfModelDefinitions"
                    or "listOfExternalModelDefinitions"
                    or "listOfUncertainties"
        );

    private static bool Uses(Element root, string space)
    {
        for (var open = new Stack<Element>(root.Children); open.TryPop(out var e); e.Children.ForEach(open.Push))
        {
            if (
                e.Namespace == space
                || Array.Exists(e.Attributes, name => name.StartsWith(space + " ", StringComparison.Ordinal))
            )
                return true;
        }
        return false;
    }

    private static string PackageName(string space) =>
        space.StartsWith(PackagePrefix, StringComparison.Ordinal)
        && space[PackagePrefix.Length..].Split('/') is [_, var name, ..]
            ? name
            : space;

    private static ModelException Package(int line, string space) =>
        Wording.Unsupported(
            line,
            $"The SBML package {Wording.Quote(PackageName(space))}",
            "Flatten or convert the model to SBML core."
        );

    // The recursion is as deep as the table of children, whatever the file holds.
    private static void Check(Element e, string core, HashSet<string> optional)
    {
        CheckAttributes(e, optional);
        e.Children.RemoveAll(child => child.Namespace != core && (optional.Contains(child.Namespace) || IsIdle(child)));
        var allowed = ChildrenOf(e.Name);
        var seen = new List<string>();
        foreach (var child in e.Children)
        {
            if (child.Namespace != core && child.Namespace.StartsWith(PackagePrefix, StringComparison.Ordinal))
                throw Package(child.Line, child.Namespace);
            if (Array.IndexOf(allowed, child.Name) < 0)
                throw Wording.At(
                    child.Line,
                    $"SBML has no element {Wording.Quote(child.Name)} inside <{e.Name}>.{NearMatches.Suggest(child.Name, allowed)} Correct or remove it."
                );
            if (!e.Name.StartsWith("listOf", StringComparison.Ordinal))
            {
                if (seen.Contains(child.Name))
                    throw Wording.At(child.Line, $"<{e.Name}> holds a second <{child.Name}>. Merge the two.");
                seen.Add(child.Name);
            }
            if (child.Name is not ("math" or "message"))
                Check(child, core, optional);
        }
    }

    private static void CheckAttributes(Element e, HashSet<string> optional)
    {
        var allowed = AttributesOf(e.Name);
        for (int i = 0; i < e.Attributes.Length; i += 2)
        {
            string name = e.Attributes[i];
            if (name.Split(' ') is [var space, .., var local])
            {
                if (
                    local != "required"
                    && space.StartsWith(PackagePrefix, StringComparison.Ordinal)
                    && !optional.Contains(space)
                )
                    throw Package(e.Line, space);
            }
            else if (
                allowed is not null
                && name is not ("id" or "name" or "metaid" or "sboTerm")
                && Array.IndexOf(allowed, name) < 0
            )
                throw Wording.At(
                    e.Line,
                    $"SBML has no attribute {Wording.Quote(name)} on <{e.Name}>.{NearMatches.Suggest(name, allowed)} Correct or remove it."
                );
        }
    }

    private static string[] ChildrenOf(string element) =>
        element switch
        {
            "sbml" => ["model"],
            "model" =>
            [
                "listOfFunctionDefinitions",
                "listOfUnitDefinitions",
                "listOfCompartmentTypes",
                "listOfSpeciesTypes",
                "listOfCompartments",
                "listOfSpecies",
                "listOfParameters",
                "listOfInitialAssignments",
                "listOfRules",
                "listOfConstraints",
                "listOfReactions",
                "listOfEvents",
            ],
            "listOfRules" => ["assignmentRule", "rateRule", "algebraicRule"],
            "listOfSpecies" => ["species"],
            "listOfReactants" or "listOfProducts" => ["speciesReference"],
            "listOfModifiers" => ["modifierSpeciesReference"],
            _ when element.StartsWith("listOf", StringComparison.Ordinal) =>
            [
                char.ToLowerInvariant(element[6]) + element[7..^1],
            ],
            "unitDefinition" => ["listOfUnits"],
            "reaction" => ["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"],
            "speciesReference" => ["stoichiometryMath"],
            "kineticLaw" => ["math", "listOfParameters", "listOfLocalParameters"],
            "event" => ["trigger", "delay", "priority", "listOfEventAssignments"],
            "constraint" => ["math", "message"],
            "functionDefinition"
            or "initialAssignment"
            or "assignmentRule"
            or "rateRule"
            or "algebraicRule"
            or "stoichiometryMath"
            or "trigger"
            or "delay"
            or "priority"
            or "eventAssignment" => ["math"],
            _ => [],
        };

    // Only where a mistyped attribute would fall back on a default that changes the result.
    private static string[]? AttributesOf(string element) =>
        element switch
        {
            "compartment" => ["size", "spatialDimensions", "units", "outside", "constant", "compartmentType"],
            "species" =>
            [
                "compartment",
                "initialAmount",
                "initialConcentration",
                "substanceUnits",
                "spatialSizeUnits",
                "hasOnlySubstanceUnits",
                "boundaryCondition",
                "charge",
                "constant",
                "conversionFactor",
                "speciesType",
            ],
            "reaction" => ["reversible", "fast", "compartment"],
            "speciesReference" => ["species", "stoichiometry", "constant"],
            "event" => ["useValuesFromTriggerTime", "timeUnits"],
            "trigger" => ["initialValue", "persistent"],
            _ => null,
        };
}
