using System.CommandLine;

namespace Minter.Commands;

/// <summary>Where the subcommands look unless told otherwise.</summary>
internal static class Folders
{
    public const string Workshops = "workshops";

    public static Option<string> DataOption() =>
        new("--data")
        {
            Description = "The folder for keys, usage and the secret",
            HelpName = "DIR",
            DefaultValueFactory = _ => "data",
        };
}
