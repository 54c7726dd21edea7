namespace Minter.Tests.Support;

/// <summary>What <c>scripts/test</c> provides.</summary>
public static class TestEnvironment
{
    public static string Redis => Required("MINTER_TEST_REDIS");

    public static string Postgres => Required("MINTER_TEST_POSTGRES");

    public static string PostgresBin => Required("MINTER_TEST_POSTGRES_BIN");

    public static string Chromium => Required("MINTER_TEST_CHROMIUM");

    /// <summary>The system's own, which has aiosmtpd.</summary>
    public static string Python => Required("MINTER_TEST_PYTHON");

    /// <summary>A folder with a prefix for each line of <c>tests/conda.txt</c>.</summary>
    public static string CondaPrograms => Required("MINTER_TEST_PROGRAMS");

    /// <summary>
    /// A folder with <c>recordings/</c> and <c>reference/</c>, which are not part of this project. Tests also run
    /// without it.
    /// </summary>
    public static string? Shared =>
        Environment.GetEnvironmentVariable("MINTER_TEST_SHARED") is { Length: > 0 } folder ? folder : null;

    public static string RepositoryRoot { get; } = FindRoot(new(AppContext.BaseDirectory));

    /// <summary>Run it with <c>dotnet</c>.</summary>
    public static string MinterDll { get; } =
        Path.Combine(
            RepositoryRoot,
            "src",
            "Minter",
            "bin",
            new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name,
            "net10.0",
            "minter.dll"
        );

    private static string Required(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException(
            $"{name} is not set. Use scripts/test, and list this test in tests/sizes.sh."
        );

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Minter.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
