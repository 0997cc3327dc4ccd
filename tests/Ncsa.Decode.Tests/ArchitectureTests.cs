using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Xml.Linq;

namespace Ncsa.Decode.Tests;

/// <summary>Which folders of the library use which, read from its compiled code.</summary>
[Trait("Size", "Large")]
public sealed class ArchitectureTests
{
    private const string Top = "(top)";
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Assembly Library = typeof(Frame).Assembly;
    private static readonly string Sources = Path.Combine(TestsFolder(), "..", "..", "src");

    private static readonly Dictionary<short, OpCode> Instructions =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value);

    private static readonly ILookup<string, string> FoldersOfFile = Directory
        .GetFiles(Path.Combine(Sources, "Ncsa.Decode"), "*.cs", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Path.Combine(Sources, "Ncsa.Decode"), path).Split(Path.DirectorySeparatorChar))
        .ToLookup(parts => Path.GetFileNameWithoutExtension(parts[^1]), parts => parts.Length == 1 ? Top : parts[0]);

    private static readonly HashSet<(string User, string Used)> Uses =
    [
        .. from type in Library.GetTypes()
           from used in TypesIn(type).SelectMany(Parts).Where(used => used.Assembly == Library)
           where FolderOf(type) is not null && FolderOf(used) is not null && FolderOf(type) != FolderOf(used)
           select (FolderOf(type)!, FolderOf(used)!),
    ];

    [Fact]
    public void No_folders_use_each_other_in_a_cycle()
    {
        Assert.Contains(("Replay", "Plans"), Uses);
        List<(string User, string Used)> left = [.. Uses];
        while (left.RemoveAll(use => !left.ToArray().Any(other => other.User == use.Used)) > 0)
        {
        }

        Assert.Empty(left);
    }

    [Theory]
    [InlineData("Intake", "Rules Planning Plans Replay")]
    [InlineData("Graph", "Intake Frames Rules Planning Plans Replay")]
    [InlineData("Rules", "Intake Frames Planning Replay")]
    [InlineData("Planning", "Intake Frames Replay")]
    [InlineData("Plans", "Intake Frames Rules Planning Replay")]
    [InlineData("Replay", "Intake Frames Rules Planning")]
    public void A_stage_knows_nothing_of_the_stages_beside_it(string stage, string strangers)
    {
        string[] used = [.. Uses.Where(use => use.User == stage).Select(use => use.Used)];
        Assert.NotEmpty(used);
        Assert.Empty(used.Intersect(strangers.Split(' ')));
    }

    [Fact]
    public void Only_the_files_know_of_text_and_it_knows_nothing_of_them()
    {
        Assert.Equal([("Files", "Text")], Uses.Where(use => use.User == "Text" || use.Used == "Text"));
        Assert.DoesNotContain(Uses, use => use.Used == "Files");
    }

    [Fact]
    public void Internal_types_take_their_folders_namespace() => Assert.DoesNotContain(
        Library.GetTypes().Where(
            type => type.IsNotPublic && type.Namespace?.StartsWith("Ncsa.Decode", StringComparison.Ordinal) == true),
        type => FoldersOfFile[NameOf(type)] is var folders && folders.Any() && !folders.Contains(FolderOf(type)));

    [Fact]
    public void At_most_three_products_see_anothers_internals()
    {
        string[] grants =
        [
            .. from project in Directory.GetFiles(Sources, "*.csproj", SearchOption.AllDirectories)
               from grant in XDocument.Load(project).Descendants("InternalsVisibleTo")
               let friend = grant.Attribute("Include")!.Value
               where !friend.EndsWith(".Tests", StringComparison.Ordinal) && friend != "Ncsa.Benchmarks"
               select friend,
        ];
        Assert.InRange(grants.Length, 1, 3);
    }

    private static string TestsFolder([CallerFilePath] string file = "") => Path.GetDirectoryName(file)!;

    private static string NameOf(Type type) => type.Name.Split('`')[0];

    // Public types keep one namespace, so their files tell where they are. What the compiler makes is in no folder.
    private static string? FolderOf(Type type) =>
        type.DeclaringType is { } outer ? FolderOf(outer)
        : type.Namespace is not { } space || !space.StartsWith("Ncsa.Decode", StringComparison.Ordinal) ? null
        : space != "Ncsa.Decode" ? space.Split('.')[2]
        : type.IsPublic ? Assert.Single(FoldersOfFile[NameOf(type)])
        : Top;

    private static IEnumerable<Type> Parts(Type type) =>
        type.HasElementType ? Parts(type.GetElementType()!)
        : type.IsGenericParameter || type.IsFunctionPointer ? []
        : type.GenericTypeArguments.SelectMany(Parts).Append(type);

    private static IEnumerable<Type> TypesIn(Type type) =>
    [
        .. type.GetInterfaces(),
        .. type.GetFields(Declared).Select(field => field.FieldType),
        .. type.GetMethods(Declared).Select(method => method.ReturnType),
        .. type.GetMembers(Declared).OfType<MethodBase>().SelectMany(
            method => method.GetParameters().Select(parameter => parameter.ParameterType).Concat(TypesIn(method))),
    ];

    private static IEnumerable<Type> TypesIn(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < code.Length;)
        {
            OpCode instruction = Instructions[code[at] == 0xFE ? (short)(0xFE00 | code[at + 1]) : code[at]];
            at += instruction.Size;
            if (instruction.OperandType
                is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                MemberInfo member = Library.ManifestModule.ResolveMember(
                    BitConverter.ToInt32(code, at),
                    method.DeclaringType!.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null)!;
                yield return member as Type ?? member.DeclaringType!;
            }

            at += instruction.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }
    }
}
