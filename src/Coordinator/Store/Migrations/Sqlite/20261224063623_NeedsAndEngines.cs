using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Sqlite
{
    /// <inheritdoc />
    internal partial class NeedsAndEngines : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "engine",
                table: "trials",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "needs",
                table: "trials",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "device",
                table: "searches",
                type: "TEXT",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "engine",
                table: "trials");

            migrationBuilder.DropColumn(
                name: "needs",
                table: "trials");

            migrationBuilder.DropColumn(
                name: "device",
                table: "searches");
        }
    }
}
